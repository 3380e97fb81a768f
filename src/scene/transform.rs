//! A group's `transform` list.

use super::error::Parsed;
use super::numbers::Numbers;
use super::tree::{Kind, Value};
use crate::geometry::{Big, Transform, Xy};

const KINDS: [&str; 6] =
    ["translation", "rotation", "homothety", "similarity", "reflection", "affine"];

/// The composition of the listed maps, first to last.
pub(super) fn read(list: &Value, numbers: &Numbers) -> Parsed<Transform<Big>> {
    let steps = match &list.kind {
        Kind::Table(_) => std::slice::from_ref(list),
        _ => list.list("a list such as [{ translation = [1, 0] }]")?,
    };
    steps
        .iter()
        .try_fold(Transform::identity(), |so_far, step| Ok(so_far.then(&read_one(step, numbers)?)))
}

fn read_one(step: &Value, numbers: &Numbers) -> Parsed<Transform<Big>> {
    let (kind, value) = step.with_keys(&KINDS)?.exactly_one(&KINDS)?;
    let number = |key: &str| -> Parsed<Big> { numbers.number(value.need(key)?) };
    let center = |keys: &[&str]| -> Parsed<Xy<Big>> {
        Ok(value
            .with_keys(keys)?
            .optional("center", |pair| numbers.pair(pair))?
            .unwrap_or_else(Xy::zero))
    };
    Ok(match kind {
        "translation" => Transform::translation(numbers.pair(value)?),
        "rotation" => Transform::rotation(center(&["angle", "center"])?, number("angle")?),
        "homothety" => Transform::homothety(center(&["ratio", "center"])?, number("ratio")?),
        "similarity" => Transform::similarity(
            center(&["angle", "ratio", "center"])?,
            number("angle")?,
            number("ratio")?,
        ),
        "reflection" => {
            Transform::reflection(&numbers.line(value)?).map_err(|error| value.diagnostic(error))?
        }
        _ => {
            let what = "two rows [[a, b, c], [d, e, f]]";
            Transform::affine(value.array(what, |row| numbers.numbers(row, "a row [a, b, c]"))?)
        }
    })
}
