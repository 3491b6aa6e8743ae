//! Extreme shapes solve within 1 GiB of address space.

use fastrand::Rng;
use wstr::{Cost, FORBIDDEN, Method, SolveOptions, Status};

use crate::isolated;
use crate::oracle::problem::PlainProblem;
use crate::oracle::table::{PlainTable, Tuple};

#[cfg(target_os = "linux")]
fn cap_address_space() {
    let limit = libc::rlimit {
        rlim_cur: 1 << 30,
        rlim_max: 1 << 30,
    };
    // SAFETY: the pointer is to a whole `rlimit`.
    assert_eq!(unsafe { libc::setrlimit(libc::RLIMIT_AS, &limit) }, 0);
}

fn check_optimum(plain: &PlainProblem, optimum: Cost) {
    #[cfg(target_os = "linux")]
    cap_address_space();
    let (problem, mut options) = (plain.build(), SolveOptions::default());
    for method in [Method::Auto, Method::Gacw] {
        options.method = method;
        let outcome = wstr::solve(&problem, &options).unwrap();
        assert_eq!(
            (outcome.status, outcome.cost),
            (Status::Optimal, Some(optimum))
        );
        assert_eq!(plain.cost(&outcome.solution.unwrap()), optimum);
    }
}

/// One table of random rows over all variables, and unary costs on the first and the last.
/// Returns the cost of the cheapest row too.
fn one_table(columns: usize, size: u32, rows: usize, default: Cost) -> (PlainProblem, Cost) {
    let (mut rng, sizes) = (Rng::with_seed(1), vec![size; columns]);
    let unary: Vec<_> = (0..size).map(|value| Cost::from(value % 3)).collect();
    let last = columns as u32 - 1;
    let mut problem = PlainProblem::new(&sizes)
        .with(&[0], &unary)
        .with(&[last], &unary);
    let mut row = |_| {
        let tuple: Tuple = (0..columns).map(|_| rng.u32(..size)).collect();
        (tuple, rng.i64(10..1000))
    };
    let table = PlainTable::new(&sizes, default, (0..rows).map(&mut row));
    let rows: Vec<_> = table.rows.keys().cloned().collect();
    problem.tables.push((table, (0..=last).collect()));
    let cheapest = rows.iter().map(|row| problem.cost(row)).min().unwrap();
    (problem, cheapest)
}

isolated! {
    #[cfg_attr(not(target_os = "linux"), ignore = "needs Linux's cap on address space")]
    fn twenty_thousand_columns_with_fifty_rows() {
        let (problem, cheapest_row) = one_table(20_000, 3, 50, FORBIDDEN);
        check_optimum(&problem, cheapest_row);
    }

    #[cfg_attr(not(target_os = "linux"), ignore = "needs Linux's cap on address space")]
    fn four_columns_of_a_hundred_thousand_values_and_as_many_rows() {
        let (problem, cheapest_row) = one_table(4, 100_000, 100_000, FORBIDDEN);
        check_optimum(&problem, cheapest_row);
    }

    #[cfg_attr(not(target_os = "linux"), ignore = "needs Linux's cap on address space")]
    fn two_hundred_columns_with_two_rows_and_a_finite_default() {
        for default in [0, 7, 5000] {
            let (problem, cheapest_row) = one_table(200, 4, 2, default);
            check_optimum(&problem, cheapest_row.min(default));
        }
    }

    #[cfg_attr(not(target_os = "linux"), ignore = "needs Linux's cap on address space")]
    fn an_optimum_just_above_two_to_the_sixty_under_the_largest_bound() {
        const HALF: Cost = 1 << 59;
        let dear = FORBIDDEN - 1;
        let problem = PlainProblem::new(&[2, 2, 2])
            .with(&[0, 1], &[dear, HALF + 1, HALF, dear])
            .with(&[1, 2], &[dear, HALF + 2, HALF, dear])
            .with(&[0, 2], &[0, dear, dear, 0]);
        assert_eq!((problem.upper, problem.least_cost()), (i64::MAX, (1 << 60) + 1));
        check_optimum(&problem, (1 << 60) + 1);
    }
}
