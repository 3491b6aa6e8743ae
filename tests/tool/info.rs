//! `wstr info`.

use crate::support::run;

#[test]
fn arities_rows_and_defaults_are_summed_up() {
    let expected = "\
Name:         shared
Format:       wcsp
Goal:         minimise, below 100
Variables:    5
Domain sizes: 2 to 2
Constraints:  5

arity  constraints  tables        rows  most rows  default 0  finite  forbidden
    1            1       1           1          1          1       0          0
    2            2       1           1          1          0       1          0
    4            2       1           2          2          0       1          0
";
    assert_eq!(run(&["info", "w02_shared.wcsp"]).text(), expected);
    assert!(
        run(&["info", "c03_maximise.cfn"])
            .text()
            .contains("maximise, above -10.0\n")
    );
}
