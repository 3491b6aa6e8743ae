//! Solutions as other solvers print them.

use wstr::format::Instance;

use super::file;
use crate::support::{cfn, read};

fn instance() -> Instance {
    let variables = "<array id='x' size='[4]'><domain for='x[0..1] x[3]'>5..7</domain></array><var id='c'>0..9</var>";
    let table = "<extension><list>x[0..1] c</list><supports>(6,6,2)(6,*,4)</supports></extension>";
    read("m", file(variables, table, "<minimize>c</minimize>"))
}

fn instantiation(list: &str, values: &str) -> String {
    format!(
        "<instantiation id='sol1' type='solution'> <list> {list} </list> <values> {values} </values> </instantiation>"
    )
}

#[test]
fn an_instantiation_is_found_in_a_solvers_output() {
    let (worse, better) = (
        instantiation("x[] c", "6 7 * 5 4"),
        instantiation("x[] c", "6x2 *x2 2"),
    );
    for text in [
        better.clone(),
        format!(
            "<?xml version='1.0'?>\n{}",
            instantiation("c x[]", "2 6 6 5")
        ),
        format!(
            "c start\no 4\nv {worse}\no 2\ns OPTIMUM FOUND\n\u{1b}[92mv\u{1b}[0m {better}\nd WALL 0.1\n"
        ),
        format!(
            "s SATISFIABLE\r\nv {}\r\nc end",
            better.replace("> <", ">\r\nc remark\r\nv <")
        ),
        instantiation("x[0..1]", "6 6"),
        "c=2 x[1]=6 x[0]=6 x[3]=5".to_owned(),
        "1 1 0".to_owned(),
    ] {
        let solution = instance().read_solution(text.as_bytes(), "s").unwrap();
        assert_eq!(solution.assignment, [1, 1, 0], "{text}");
        assert_eq!(
            (solution.price.unwrap().to_f64(), solution.warnings.len()),
            (2.0, 0)
        );
    }
}

#[test]
fn the_values_of_cost_variables_and_the_claimed_cost_are_checked() {
    let judged = |text: String| instance().read_solution(text.as_bytes(), "s").unwrap();
    let dearer = judged(instantiation("x[0..1] c", "6 6 4").replace("id=", "cost='2' id="));
    assert_eq!(dearer.price.unwrap().to_string(), "4");
    assert_eq!(
        dearer.warnings,
        ["s: line 1: it claims a cost of 2, but costs 4"]
    );
    let wrong = judged(instantiation("x[0..1] c", "6 6 1"));
    assert_eq!((wrong.price, wrong.misfit), (None, Some(0)));
}

#[test]
fn a_faulty_instantiation_is_refused_on_its_line() {
    for (list, values, cause) in [
        ("x[0] c", "6 2", "`x[1]` has no value"),
        ("x[0..1]", "6 6 6", "3 values for a list of 2"),
        (
            "x[0..1]",
            "6x99999999999999999999",
            "values for a list of 2",
        ),
        ("x[0..1] x[0]", "6x3", "second value"),
        ("x[0..1] y", "6x3", "no variable named `y`"),
        ("x[0..1]", "6 8", "`8` is not a value"),
        ("x[0..1] c", "6 6 10", "`10` is not a value of `c`"),
    ] {
        let text = format!("c\r\nc\rc\nv {}", instantiation(list, values));
        let message = instance()
            .read_solution(text.as_bytes(), "s")
            .unwrap_err()
            .to_string();
        assert!(
            message.starts_with("s: line 4: ") && message.contains(cause),
            "{message}"
        );
    }
}

#[test]
fn a_solution_of_the_written_file_is_one_of_the_original() {
    let original = read(
        "m.cfn",
        cfn("<9", "f {scope [a b] costs [4 1 2 3]}").replace(" b", " cost0"),
    );
    let copy = super::written(&original);
    let text = copy.instantiation(&[1, 0], false).unwrap();
    assert!(text.contains("a cost0 cost_0 cost_1"), "{text}");
    let solution = original.read_solution(text.as_bytes(), "s").unwrap();
    assert_eq!(
        (solution.assignment, solution.price.unwrap().to_f64()),
        (vec![1, 0], 2.0)
    );
}

#[test]
fn uai_results_have_several_layouts() {
    let network = read("m.uai", "MARKOV 2 2 3 0");
    let values = |text: &str| network.read_assignment(text.as_bytes(), "s");
    for text in [
        "MPE\n2 1 2\n",
        "MAP\n1\n2 1 2",
        "MPE\n1\n2 0 0\n-BEGIN-\n1\n2 1 2\n",
        "MAP\n2 1 2\nSTATUS\ntrue: 1 solution",
    ] {
        assert_eq!(values(text).unwrap(), [1, 2], "{text}");
    }
    for (text, cause) in [
        ("MPE\n3 1 2 0", "number of variables"),
        ("MPE 2 1 3", "no value 3"),
        ("PR\n-1.5", "`PR`"),
    ] {
        assert!(
            values(text).unwrap_err().to_string().contains(cause),
            "{text}"
        );
    }
}
