//! Declarations, compact lists, groups, slides and tables.

use wstr::format::Format;
use wstr::{FORBIDDEN, SolveOptions};

use super::{file, holds, joined, written};
use crate::support::{outcome, price, read};

#[test]
fn declarations_give_names_and_values_in_order() {
    let variables = "<var id='a'> 7 -1..1 0 </var><var id='b' as='a'/>
        <array id='m' size='[2][2]' note='one has no domain'>
          <domain for='m[0][]'> 5 </domain><domain for='m[1][1]'> 2 4 </domain></array>
        <array id='r' size='[3]'><domain for='others'> 1 </domain><domain for='r[1..1]'> 8 9 </domain></array>
        <var id='s' type='symbolic'> red green </var>";
    let instance = read("m", file(variables, "<allEqual>m[][]</allEqual>", ""));
    assert_eq!(
        (instance.format(), instance.has_objective()),
        (Format::Xcsp3, false)
    );
    let described = |instance: &wstr::format::Instance| {
        let sizes = (0..).zip(instance.problem().domain_sizes());
        let each = sizes.map(|(variable, &size)| {
            let values = (0..size).map(|value| instance.value_name(variable, value).unwrap());
            format!(
                "{}={}",
                instance.variable_name(variable).unwrap(),
                joined(values, ",")
            )
        });
        joined(each, " ")
    };
    let integers = "a=-1,0,1,7 b=-1,0,1,7 m[0][0]=5 m[0][1]=5 m[1][1]=2,4 r[0]=1 r[1]=8,9 r[2]=1";
    assert_eq!(described(&instance), format!("{integers} s=red,green"));
    assert_eq!(described(&written(&instance)), format!("{integers} s=0,1"));
    assert_eq!(outcome(&instance), "infeasible");
}

#[test]
fn symbols_stand_in_tables_and_expressions() {
    let variables =
        "<var id='a' type='symbolic'>red green</var><var id='b' type='symbolic'>bléu red</var>";
    let constraints = "<extension><list>a b</list><conflicts>(green,bléu)</conflicts></extension>
        <intension>or(eq(a,b),eq(a,green))</intension><extension><list>a</list><conflicts>red</conflicts></extension>";
    let instance = read("m", file(variables, constraints, ""));
    let solution = wstr::solve(instance.problem(), &SolveOptions::default())
        .unwrap()
        .solution;
    let reported = instance.instantiation(&solution.unwrap(), true).unwrap();
    assert!(
        reported.contains("<values> green red </values>"),
        "{reported}"
    );
}

#[test]
fn compact_lists_run_row_by_row() {
    for (list, expected) in [
        ("y[][][]", &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11][..]),
        ("y[1][][0]", &[6, 8, 10]),
        ("y[][1..2][1] y[0][0][0]", &[3, 5, 9, 11, 0]),
    ] {
        let table = format!("<extension><list>{list}</list><supports/></extension>");
        let instance = read(
            "m",
            file("<array id='y' size='[2][3][2]'>0 1</array>", &table, ""),
        );
        assert_eq!(instance.problem().constraints()[0].scope(), expected);
    }
}

#[test]
fn tables_have_stars_ranges_and_values_to_ignore() {
    let table = |list, rows| format!("<extension><list>{list}</list>{rows}</extension>");
    let rows = "<supports> (0,*,1) ( -1 , +2,\n* )(9,0,0)<!-- -->(2,<![CDATA[2]]>,&#50;)(0,0,1)</supports>";
    holds(3, -1..=2, &table("x[]", rows), |x| {
        matches!(x, [0, _, 1] | [-1, 2, _] | [2, 2, 2])
    });
    let rows = "<conflicts>(0,*,*)(*,1,*)(2,2,2)</conflicts>";
    holds(3, 0..=2, &table("x[]", rows), |x| {
        !matches!(x, [0, _, _] | [_, 1, _] | [2, 2, 2])
    });
    let rows = "<supports>(0,1,*)(1,*,2)(*,2,2)</supports>";
    holds(2, 0..=2, &table("x[0] x[1] x[0]", rows), |x| {
        matches!(x, [0, 1] | [2, 2])
    });
    holds(
        1,
        0..=9,
        &table("x[0]", "<supports>1 3..5 8..+infinity</supports>"),
        |x| matches!(x[0], 1 | 3..=5 | 8..),
    );
    holds(
        1,
        0..=9,
        &table("x[0]", "<conflicts>-5..2 7</conflicts>"),
        |x| x[0] > 2 && x[0] != 7,
    );
    holds(
        1,
        0..=9,
        &table("x[0]", "<supports>(4)(6)</supports>"),
        |x| matches!(x[0], 4 | 6),
    );
}

#[test]
fn conflicts_with_stars_are_written_as_supports() {
    let table = "<extension><list>x[]</list><conflicts>(0,*,*)(*,1,*)</conflicts></extension>";
    let instance = read("m", file("<array id='x' size='[3]'>0 1</array>", table, ""));
    let mut text = Vec::new();
    instance.write_to(&mut text, Format::Xcsp3).unwrap();
    let text = String::from_utf8(text).unwrap();
    assert!(text.contains("<supports> (1,0,*) </supports>"), "{text}");
}

#[test]
fn groups_fill_their_parameters() {
    let group = "<block class='a'><block><group id='g'><intension>lt(%1,%0)</intension>
        <args>x[0] x[1]</args><args>2 add(x[2],x[3])</args></group></block></block>";
    holds(4, 0..=2, group, |x| x[1] < x[0] && x[2] + x[3] < 2);
    let group = "<group><sum><list>%...</list><condition>(eq,%0)</condition></sum>
        <args>3 x[0..2]</args><args>x[0] x[2..3]</args></group>";
    holds(4, 0..=2, group, |x| {
        x[0] + x[1] + x[2] == 3 && x[2] + x[3] == x[0]
    });
    let group = "<group><extension><list>%1 x[3] %0</list><supports>(0,1,2)(2,1,1)(1,1,0)</supports></extension>
        <args>x[0..1]</args><args>x[2] x[0]</args></group>";
    let row = |row: [i64; 3]| matches!(row, [0, 1, 2] | [2, 1, 1] | [1, 1, 0]);
    holds(4, 0..=2, group, |x| {
        row([x[1], x[3], x[0]]) && row([x[0], x[3], x[2]])
    });
}

#[test]
fn slides_have_offsets_and_may_wrap() {
    let slide =
        |head, lists, test| format!("<slide {head}>{lists}<intension>{test}</intension></slide>");
    let differ = "ne(%0,%1)";
    holds(5, 0..=2, &slide("", "<list>x[]</list>", differ), |x| {
        x.windows(2).all(|w| w[0] != w[1])
    });
    holds(
        5,
        0..=2,
        &slide("circular='true'", "<list>x[]</list>", differ),
        |x| (0..5).all(|place| x[place] != x[(place + 1) % 5]),
    );
    holds(
        5,
        0..=2,
        &slide("", "<list offset='2'>x[]</list>", differ),
        |x| x[0] != x[1] && x[2] != x[3],
    );
    let lists = "<list collect='2'>x[0..2]</list><list>x[3..4]</list>";
    holds(5, 0..=2, &slide("", lists, "eq(add(%0,%1),%2)"), |x| {
        x[0] + x[1] == x[3] && x[1] + x[2] == x[4]
    });
    holds(
        5,
        0..=1,
        &slide("", "<list collect='3'>x[]</list>", "eq(add(%...),1)"),
        |x| x.windows(3).all(|w| w.iter().sum::<i64>() == 1),
    );
}

#[test]
fn equal_tables_are_stored_once() {
    let table =
        |list| format!("<extension><list>{list}</list><supports>(0,1)(1,2)</supports></extension>");
    let constraints = table("x[0..1]") + &table("x[2..3]") + "<allDifferent>x[]</allDifferent>";
    let instance = read(
        "m",
        file("<array id='x' size='[4]'>0..9</array>", &constraints, ""),
    );
    let mut tables: Vec<_> = instance
        .problem()
        .constraints()
        .iter()
        .map(|each| each.table().identity())
        .collect();
    assert_eq!(tables.len(), 8);
    tables.dedup();
    assert_eq!(tables.len(), 2);
}

#[test]
fn lists_of_words_differ_by_a_table_of_the_words() {
    let words = "<group><extension><list>%...</list><supports>(0,1,2)(2,1,0)(1,1,1)(2,0,0)</supports></extension>
        <args>x[0..2]</args><args>x[2..4]</args></group>
        <allDifferent><list>x[0..2]</list><list>x[2..4]</list><list>x[5] x[1] x[5]</list></allDifferent>";
    let is_word = |word: &[i64]| matches!(word, [0, 1, 2] | [2, 1, 0] | [1, 1, 1] | [2, 0, 0]);
    holds(6, 0..=2, words, |x| {
        let lists = [&x[..3], &x[2..5], &[x[5], x[1], x[5]]];
        is_word(lists[0])
            && is_word(lists[1])
            && lists[0] != lists[1]
            && !lists[..2].contains(&lists[2])
    });
    let wide = "<extension><list>y[0][]</list><supports>(1,2,3,4,5,6,7,8)</supports></extension>
        <allDifferent><list>y[0][]</list><list>y[1][]</list></allDifferent>";
    let instance = read(
        "m",
        file("<array id='y' size='[2][8]'>0..25</array>", wide, ""),
    );
    let table = instance.problem().constraints()[1].table();
    assert_eq!((table.row_count(), table.default_cost()), (1, 0));
}

#[test]
fn wide_constraints_take_stars_and_not_the_product_of_their_domains() {
    let variables = "<array id='y' size='[2][12]'>0..19</array>";
    for (constraint, solution, other) in [
        (
            "<allDifferent><list>y[0][]</list><list>y[1][]</list></allDifferent>",
            (23, 3),
            (0, 0),
        ),
        (
            "<element><list>y[0][]</list><index>y[1][0]</index><value>y[1][1]</value></element>",
            (5, 3),
            (0, 3),
        ),
        (
            "<maximum><list>y[0][]</list><condition>(eq,7)</condition></maximum>",
            (4, 7),
            (4, 8),
        ),
        (
            "<count><list>y[][]</list><values>7</values><condition>(eq,1)</condition></count>",
            (4, 7),
            (4, 8),
        ),
    ] {
        let instance = read("m", file(variables, constraint, ""));
        for ((variable, value), is_solution) in [(solution, true), (other, false)] {
            let mut assignment = [0; 24];
            assignment[variable] = value;
            assert_eq!(
                price(&instance, &assignment).is_some(),
                is_solution,
                "{constraint}"
            );
        }
    }
    let distance = "<intension>eq(d,dist(a,b))</intension>";
    let instance = read(
        "m",
        file(
            "<var id='d'>0..999999</var><var id='a'>0..99</var><var id='b' as='a'/>",
            distance,
            "",
        ),
    );
    let table = instance.problem().constraints()[0].table();
    assert_eq!(
        (table.row_count(), table.default_cost()),
        (10_000, FORBIDDEN)
    );
}

#[test]
fn a_type_that_belies_the_objective_is_warned_of() {
    let text = file("<var id='a'>3..4</var>", "", "<maximize>a</maximize>").replace("COP", "CSP");
    let instance = read("m", text);
    assert_eq!(outcome(&instance), "4");
    assert!(instance.warnings()[0].contains("line 4: the type is CSP"));
}

#[test]
fn the_deepest_expression_is_read_on_a_small_stack() {
    let depth = wstr::format::limits::MAX_NESTING - 1;
    let nested = format!("{}x{}", "not(".repeat(depth), ")".repeat(depth));
    let text = file(
        "<var id='x'>0 1</var>",
        &format!("<intension>{nested}</intension>"),
        "",
    );
    let thread = std::thread::Builder::new().stack_size(64 << 10);
    let instance = thread
        .spawn(move || read("m", text))
        .unwrap()
        .join()
        .unwrap();
    assert_eq!(
        [0, 1].map(|x| instance.price(&[x]).unwrap().is_some()),
        [true, false]
    );
}
