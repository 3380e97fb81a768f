//! Scenes that release 40972b3 shipped, imported or saved, against what it read in them.

use serde_json::Value;

use crate::support::*;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released");

/// Each released scene's name and text.
pub fn scenes() -> Vec<(String, String)> {
    let read = |name: &String| std::fs::read_to_string(format!("{FOLDER}/{name}.toml")).unwrap();
    expected().keys().map(|name| (name.clone(), read(name))).collect()
}

fn expected() -> serde_json::Map<String, Value> {
    serde_json::from_str(include_str!("../released/expected.json")).unwrap()
}

/// A later release may add keys, and may round the last digits in another way.
fn assert_kept(old: &Value, new: &Value, place: &str) {
    match (old, new) {
        (Value::Object(old), _) => {
            old.iter().for_each(|(key, old)| assert_kept(old, &new[key], &format!("{place}.{key}")))
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            old.iter().zip(new).for_each(|(old, new)| assert_kept(old, new, place))
        }
        (Value::Number(old), Value::Number(new)) => {
            let [old, new] = [old, new].map(|number| number.as_f64().unwrap());
            assert!((old - new).abs() <= 1e-12 * old.abs().max(1.0), "{place}: {old} became {new}");
        }
        _ => assert_eq!(old, new, "{place}"),
    }
}

#[test]
fn released_scenes_keep_their_curves_and_points() {
    let expected = expected();
    for (name, text) in scenes() {
        let curves = info(&text);
        let points = match curves.is_empty() {
            true => Vec::new(),
            false => Folder::with_scene(&text).rows("points scene.toml --depth 2"),
        };
        let found = serde_json::json!({
            "count": curves.len(),
            "curves": curves[..curves.len().min(4)],
            "points": points,
        });
        assert_kept(&expected[&name], &found, &name);
        assert_eq!(scene(&text).text(), text);
    }
}
