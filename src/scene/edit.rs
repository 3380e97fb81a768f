//! Changes to a scene's text that keep its comments, layout and expressions.

use toml_edit::{DocumentMut, InlineTable, Item, Table};

use super::group::Key;
use crate::geometry::{Arithmetic, Big, Xy};

/// Sets the value that the keys lead to, or removes it.
#[derive(Clone, Debug)]
pub(crate) struct Edit {
    pub keys: Vec<Key>,
    pub value: Option<toml_edit::Value>,
}

/// `text` must be a scene that has been read.
pub(super) fn apply(text: &str, edits: &[Edit]) -> String {
    let Ok(mut document) = text.parse::<DocumentMut>() else { return text.into() };
    for edit in edits {
        apply_one(document.as_item_mut(), edit);
    }
    document.to_string()
}

fn apply_one(root: &mut Item, Edit { keys, value }: &Edit) -> Option<()> {
    let (last, parents): (&Key, &[Key]) = keys.split_last()?;
    let mut item: &mut Item = root;
    for (depth, key) in parents.iter().enumerate() {
        item = match *key {
            Key::Index(index) => item.get_mut(index)?,
            Key::Name(name) if value.is_none() => item.as_table_like_mut()?.get_mut(name)?,
            Key::Name(name) => {
                let empty: Item =
                    if depth == 0 { Table::new().into() } else { InlineTable::new().into() };
                item.as_table_like_mut()?.entry(name).or_insert(empty)
            }
        };
    }
    match (*last, value) {
        (Key::Name(name), None) => drop(item.as_table_like_mut()?.remove(name)),
        (Key::Index(index), None) => match item {
            Item::ArrayOfTables(tables) if index < tables.len() => drop(tables.remove(index)),
            _ => drop(item.as_array_mut().filter(|items| index < items.len())?.remove(index)),
        },
        (Key::Name(name), Some(value)) => {
            replace(item.as_table_like_mut()?.entry(name).or_insert(Item::None), value)
        }
        (Key::Index(index), Some(value)) => replace(item.get_mut(index)?, value),
    }
    Some(())
}

/// Keeps the spaces and the comment round the old value.
fn replace(slot: &mut Item, value: &toml_edit::Value) {
    let mut value: toml_edit::Value = value.clone();
    if let Some(old) = slot.as_value() {
        *value.decor_mut() = old.decor().clone();
    }
    *slot = Item::Value(value);
}

/// A number rounded to a power of ten no larger than 2^`resolution_bits`. It is a string where a
/// TOML reader would lose digits.
pub(crate) fn number_value(number: &Big, resolution_bits: f64) -> toml_edit::Value {
    let place = |bits: f64| -> f64 { (bits * std::f64::consts::LOG10_2).floor() };
    let digits: f64 = place(number.log_size()) - place(resolution_bits) + 1.0;
    if digits < 1.0 {
        return 0.into();
    }
    let text: String = number.to_short_decimal(digits as usize);
    let is_plain: bool = text.len() <= 17 && number.log_size().abs() < 1000.0;
    text.parse().ok().filter(|_| is_plain).unwrap_or_else(|| text.into())
}

pub(crate) fn pair_value(pair: &Xy<Big>, resolution_bits: f64) -> toml_edit::Value {
    [&pair.x, &pair.y].into_iter().map(|part| number_value(part, resolution_bits)).collect()
}
