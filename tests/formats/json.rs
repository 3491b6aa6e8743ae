//! A `.cfn` file that is JSON is read as JSON, and any other as toulbar2 reads it.

use fastrand::Rng;
use serde_json::{Value as Json, json};
use wstr::ErrorKind::{Limit, Parse, Unsupported};
use wstr::format::Instance;

use crate::refusals::check;
use crate::support::{assignments, cfn, odd_name, outcome, price, read};

/// A file with the variables on line 2 and the functions on line 3.
fn file(bound: &str, variables: &str, functions: &str) -> String {
    format!(
        "{{\"problem\": {{\"name\": \"p\", \"mustbe\": \"{bound}\"}},\n\
         \"variables\": {{{variables}}},\n\"functions\": {{{functions}}}}}\n"
    )
}

fn unary(bound: &str, costs: &str) -> String {
    let function = format!(r#""f": {{"scope": ["x"], "costs": [{costs}]}}"#);
    file(bound, r#""x": 2"#, &function)
}

/// Each warning holds its fragment, and there are no others.
#[track_caller]
fn check_warnings(instance: &Instance, fragments: &[&str]) {
    let warnings = instance.warnings();
    let mut pairs = warnings.iter().zip(fragments);
    let agree = pairs.all(|(warning, fragment)| warning.contains(fragment));
    assert!(agree && warnings.len() == fragments.len(), "{warnings:?}");
}

#[test]
fn the_files_of_json_libraries_are_read_with_a_warning() {
    for (name, optimum, warnings) in [
        ("space_in_value", "3", &["`dark oak` is one name"][..]),
        ("name_with_space", "998.50", &["line 3: `Taë Vädô"]),
        ("sorted_keys", "998.50", &["later than toulbar2"]),
        ("exponent", "998.50", &["line 24: `1.20050E+03` has an exp"]),
        ("infinity", "1.50", &["`Infinity` forbids"]),
        (
            "escaped_name",
            "1.50",
            &["`café` is written with an escape"],
        ),
        (
            "float_cut",
            "0.79",
            &["`0.7999999999999999` is cut to 0.79"],
        ),
    ] {
        let root = env!("CARGO_MANIFEST_DIR");
        let instance = Instance::read(format!("{root}/tests/formats/json/{name}.cfn")).unwrap();
        assert_eq!(outcome(&instance), optimum, "{name}");
        check_warnings(&instance, warnings);
        if name == "escaped_name" {
            let tea = instance.find_value(0, "thé").unwrap();
            assert_eq!(price(&instance, &[tea]).unwrap(), "3.00");
        }
    }
}

#[test]
fn numbers_are_exact_in_every_spelling() {
    for (bound, cost, expected) in [
        ("<9.00", "15e-1", Some("1.50")),
        ("<9.00", "-0.0125E+2", Some("-1.25")),
        ("<9.00", "\"2.5e0\"", Some("2.50")),
        ("<9.00", "-1e-400", Some("0.00")),
        ("<9.00", "0e999999999999", Some("0.00")),
        ("<9.00", "1e999999999999", None),
        (
            "<9",
            "7000000000000000000000000000000000000000000e-42",
            Some("7"),
        ),
        ("<1e+3", "999", Some("999")),
        ("<1.5e-2", "0.014", Some("0.014")),
        ("<9", "\"inf\"", None),
        (">0", "-Infinity", None),
        (">0", "Infinity", None),
    ] {
        let instance = read("m.cfn", unary(bound, &format!("{cost}, 1")));
        assert_eq!(price(&instance, &[0]).as_deref(), expected, "{cost}");
    }
}

#[test]
fn only_a_digit_that_is_lost_is_warned_of() {
    check_warnings(&read("m.cfn", unary("<9.0", "1.500, 2")), &[]);
    let loose = read("m.cfn", cfn("<9.0", "f {scope [a] costs [-1.29 1.31]}"));
    check_warnings(&loose, &["line 3: `-1.29` is cut to -1.2"]);
}

#[test]
fn a_string_is_a_name_before_it_is_an_index() {
    let rows = r#""1", 5, 1.0, 6, "2", 7"#;
    let function = format!(r#""f": {{"scope": ["1"], "defaultcost": 0, "costs": [{rows}]}}"#);
    let instance = read(
        "m.cfn",
        file("<9", r#""1": ["1", "0", "c"], "y": 1"#, &function),
    );
    let prices = [0, 1, 2].map(|value| price(&instance, &[value, 0]).unwrap());
    assert_eq!(prices, ["5", "6", "7"]);
}

#[test]
fn an_index_among_sorted_keys_is_warned_of() {
    let text = json!({
        "problem": {"name": "p", "mustbe": "<9"},
        "variables": {"b": 2, "a": 2},
        "functions": {"f": {"scope": [0], "costs": [1, 2]}},
    });
    let misfit = text.to_string().replace("[1,2]", "[1,2,3]");
    check("m.cfn", &misfit, Parse, 1, "sorting the keys");
    let instance = read("m.cfn", text.to_string());
    check_warnings(
        &instance,
        &["later than toulbar2", "`0` counts the variables"],
    );
}

#[test]
fn json_may_have_the_shapes_of_the_looser_grammar() {
    for text in [
        r#"[["p", "<9"], [2], [[[0], [4, 3]]]]"#,
        r#"[{"p": "<9"}, {"x": "2"}, {"f": [["x"], 4, ["v1", "3"]]}]"#,
        r#"{"problem": ["name", "p", "mustbe", "<9"], "variables": [2],
            "functions": [{"scope": [0], "costs": [4, 3]}]}"#,
    ] {
        let instance = read("m.cfn", text);
        assert_eq!(outcome(&instance), "3");
        check_warnings(&instance, &[]);
    }
}

#[test]
fn what_is_nearly_json_is_read_as_toulbar2_does() {
    let sound = file("<9", r#""x": ["dark oak", "a\\b"]"#, "");
    // The fault may lie past the first blocks of the text.
    for ending in [",}".to_owned(), " ".repeat(1 << 17) + "} // end"] {
        let text = sound.trim_end().strip_suffix('}').unwrap().to_owned() + &ending;
        let instance = read("m.cfn", text);
        assert_eq!(instance.problem().domain_sizes(), [3]);
        assert_eq!(instance.value_name(0, 2).unwrap().to_string(), r"a\\b");
        check_warnings(&instance, &["line 2: `dark` is cut off"]);
    }
    let text = unary("<9", "1e0, 2").replace("\"x\": 2", "\"x\": 2,");
    check("m.cfn", &text, Parse, 3, "not strict JSON at line 2");
    let text = format!("// A remark.\n{}", unary("<9", "1e0, 2"));
    check("m.cfn", &text, Parse, 4, "not strict JSON at line 1");
}

#[test]
fn a_refusal_names_its_line_in_any_order_of_keys() {
    let long = format!(r#""scope": [], "costs": "{}""#, "f".repeat(5000));
    for (body, kind, cause) in [
        (r#""costs": [1, null], "scope": ["x"]"#, Parse, "`null`"),
        (r#""costs": [1, NaN], "scope": ["x"]"#, Parse, "`NaN`"),
        (r#""costs": [1, ""], "scope": ["x"]"#, Parse, "`\"\"`"),
        (r#""costs": [-Infinity], "scope": []"#, Parse, "`-Infinity`"),
        (r#""costs": [-1e40], "scope": []"#, Limit, "2^100"),
        (r#""costs": [1, 2], "scope": [0.5]"#, Parse, "`0.5`"),
        (r#""costs": [1, 2], "scope": ["x y"]"#, Parse, "`x y`"),
        (r#""costs": [1, 2]"#, Parse, "lacks the field `scope`"),
        (r#""scope": [], "scope": []"#, Parse, "`scope` twice"),
        (r#""defaultCost": 0"#, Parse, "no field `defaultCost`"),
        (r#""scope": ["\ud83d"]"#, Parse, "surrogate"),
        (r#""scope": ["\u0000"]"#, Parse, "NUL"),
        (
            r#""params": {}, "scope": [], "type": "wsum""#,
            Unsupported,
            "`wsum`",
        ),
        (&long, Limit, "length of a word"),
    ] {
        let text = format!(
            "{{\"variables\": {{\"x\": 2}},\r\n\"functions\": {{\"f\": {{{body}}}}},\r\n\
             \"problem\":\r\n{{\"mustbe\": \"<9\"}}}}"
        );
        check("m.cfn", &text, kind, 2, cause);
    }
}

/// A function as JSON has it, in quarters, which a float holds exactly.
struct Function {
    scope: Vec<usize>,
    costs: Vec<(Vec<u32>, i64)>,
}

fn random_function(random: &mut Rng, domains: &[(String, Vec<String>)]) -> (Function, Json) {
    let scope: Vec<_> = (0..random.usize(..=6))
        .map(|_| random.usize(..domains.len()))
        .collect();
    let sizes: Vec<_> = scope.iter().map(|&it| domains[it].1.len() as u32).collect();
    let (default, is_sparse) = (random.i64(-40..40), random.bool());
    let (mut costs, mut listed) = (Vec::new(), Vec::new());
    for tuple in assignments(&sizes) {
        let cost = random.i64(-40..40);
        if is_sparse && random.bool() {
            costs.push((tuple, default));
            continue;
        }
        for (&variable, &value) in scope.iter().zip(&tuple).filter(|_| is_sparse) {
            let name = json!(domains[variable].1[value as usize]);
            listed.push(if random.bool() { name } else { json!(value) });
        }
        listed.push(json!(cost as f64 / 4.0));
        costs.push((tuple, cost));
    }
    let names: Vec<_> = scope.iter().map(|&it| &domains[it].0).collect();
    let mut body = json!({"scope": names, "costs": listed});
    if is_sparse {
        body["defaultcost"] = json!(default as f64 / 4.0);
    }
    (Function { scope, costs }, body)
}

/// Like `serde_json`, but with fields in any order, exponents, and every character escaped or none.
fn respelled(json: &Json, is_ordered: bool, random: &mut Rng) -> String {
    match json {
        Json::Object(members) => {
            let member = |(key, value): (&String, &Json)| {
                let value = respelled(value, key == "variables", random);
                format!("{}\t:{value}", respelled(&json!(key), false, random))
            };
            let mut members: Vec<_> = members.iter().map(member).collect();
            if !is_ordered {
                random.shuffle(&mut members);
            }
            format!("{{{}}}", members.join(",\r\n"))
        }
        Json::Array(items) => {
            let items: Vec<_> = items
                .iter()
                .map(|it| respelled(it, false, random))
                .collect();
            format!("[ {}]", items.join(" ,"))
        }
        Json::String(text) if random.bool() => {
            let units: Vec<_> = text
                .encode_utf16()
                .map(|it| format!("\\u{it:04X}"))
                .collect();
            format!("\"{}\"", units.concat())
        }
        Json::Number(number) if random.bool() => format!("{:e}", number.as_f64().unwrap()),
        other => other.to_string(),
    }
}

#[test]
fn what_serde_json_writes_keeps_every_name_and_cost() {
    for seed in 0..150 {
        let random = &mut Rng::with_seed(seed);
        let names = |random: &mut Rng| {
            let count = random.usize(1..=3);
            let mut names: Vec<_> = (0..count).map(|_| odd_name(random)).collect();
            // `serde_json` sorts keys.
            names.sort();
            names.dedup();
            names
        };
        let variables = names(random).into_iter();
        let domains: Vec<_> = variables.map(|name| (name, names(random))).collect();
        let title = odd_name(random);
        let mut document = json!({"problem": {"name": title, "mustbe": "<1000.00"}});
        for (name, values) in &domains {
            document["variables"][name] = json!(values);
        }
        let mut functions = Vec::new();
        for name in names(random) {
            let (function, body) = random_function(random, &domains);
            document["functions"][name] = body;
            functions.push(function);
        }
        for text in [
            document.to_string(),
            serde_json::to_string_pretty(&document).unwrap(),
            respelled(&document, false, random),
        ] {
            let instance = read("m", &text);
            assert_eq!(instance.name(), title);
            for (variable, (name, values)) in (0..).zip(&domains) {
                assert_eq!(&instance.variable_name(variable).unwrap().to_string(), name);
                for (value, name) in (0..).zip(values) {
                    let found = instance.value_name(variable, value).unwrap();
                    assert_eq!(&found.to_string(), name);
                }
            }
            for assignment in assignments(instance.problem().domain_sizes()) {
                let quarters = functions.iter().map(|Function { scope, costs }| {
                    let tuple: Vec<_> = scope.iter().map(|&it| assignment[it]).collect();
                    costs.iter().find(|row| row.0 == tuple).unwrap().1
                });
                let expected = format!("{:.2}", quarters.sum::<i64>() as f64 / 4.0);
                assert_eq!(price(&instance, &assignment), Some(expected), "{text}");
            }
        }
    }
}

/// Only JSON keeps `a b` whole, so the size of the domain tells which grammar was used.
#[test]
fn a_damaged_file_is_json_just_when_serde_json_says_so() {
    let function = r#""f": {"scope": [], "defaultcost": -10.25, "costs": [0]}, "\u00e9\t": {"scope": [], "costs": [20]}"#;
    let sound = file("<90.00", r#""x": ["a b"]"#, function).into_bytes();
    let (start, mut counts) = (sound.len() - function.len() - 3, [0, 0]);
    for seed in 0..4000 {
        let (mut random, mut bytes) = (Rng::with_seed(seed), sound.clone());
        let place = random.usize(start..bytes.len());
        let byte = random.choice(*b" \n\t\x0c,:\"\\{}[]01.-+eu");
        bytes.splice(
            place..place + random.usize(..2),
            byte.filter(|_| random.u8(..4) > 0),
        );
        if let Ok(instance) = Instance::from_reader(&bytes[..], "m.cfn", None) {
            let is_json = serde_json::from_slice::<Json>(&bytes).is_ok();
            let is_whole = instance.problem().domain_sizes() == [1];
            assert_eq!(is_whole, is_json, "{}", String::from_utf8_lossy(&bytes));
            counts[usize::from(is_json)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 200), "{counts:?}");
}
