//! Changes to a scene's text that keep its comments, layout and expressions.

use toml_edit::{ArrayOfTables, DocumentMut, InlineTable, Item, Table};

use super::group::Key;
use crate::geometry::{Arithmetic, Big, Precision, Xy};

#[derive(Clone, Debug)]
pub(crate) enum Edit {
    /// Sets the value that the keys lead to.
    Set(Vec<Key>, toml_edit::Value),
    Remove(Vec<Key>),
    /// Adds a table to the end of the list that the keys lead to.
    Append(Vec<Key>, Table),
}

/// `text` must be a scene that has been read.
pub(super) fn apply(text: &str, edits: &[Edit]) -> String {
    let Ok(mut document) = text.parse::<DocumentMut>() else { return text.into() };
    for edit in edits {
        match edit {
            Edit::Set(keys, value) => {
                slot(document.as_item_mut(), keys).map(|slot| replace(slot, value))
            }
            Edit::Remove(keys) => remove(document.as_item_mut(), keys),
            Edit::Append(keys, table) => append(document.as_item_mut(), keys, table.clone()),
        };
    }
    // toml_edit ends every line with a bare line feed.
    let edited = document.to_string();
    if text.contains("\r\n") { edited.replace("\r\n", "\n").replace('\n', "\r\n") } else { edited }
}

/// The place that the keys lead to, with the tables on the way made if they are missing.
fn slot<'a>(root: &'a mut Item, keys: &[Key]) -> Option<&'a mut Item> {
    let mut item = root;
    for (depth, key) in keys.iter().enumerate() {
        let missing = match depth {
            _ if depth + 1 == keys.len() => Item::None,
            0 => Table::new().into(),
            _ => InlineTable::new().into(),
        };
        item = match *key {
            Key::Index(index) => item.get_mut(index)?,
            Key::Name(name) => item.as_table_like_mut()?.entry(name).or_insert(missing),
        };
    }
    Some(item)
}

fn remove(root: &mut Item, keys: &[Key]) -> Option<()> {
    let (last, parents) = keys.split_last()?;
    let parent = parents.iter().try_fold(root, |item, key| match *key {
        Key::Index(index) => item.get_mut(index),
        Key::Name(name) => item.as_table_like_mut()?.get_mut(name),
    })?;
    match (*last, parent) {
        (Key::Name(name), parent) => drop(parent.as_table_like_mut()?.remove(name)),
        (Key::Index(index), Item::ArrayOfTables(tables)) if index < tables.len() => {
            // Comments above a table may be about the whole file, so the next table inherits them.
            let removed = tables.remove(index);
            let comments = removed
                .decor()
                .prefix()
                .and_then(|prefix| prefix.as_str())
                .filter(|text| text.contains('#'));
            if let (Some(comments), Some(next), 0) = (comments, tables.get_mut(0), index) {
                let own = next.decor().prefix().and_then(|prefix| prefix.as_str()).unwrap_or("");
                let both = format!("{comments}{own}");
                next.decor_mut().set_prefix(both);
            }
        }
        (Key::Index(index), list) => {
            drop(list.as_array_mut().filter(|items| index < items.len())?.remove(index))
        }
    }
    Some(())
}

fn append(root: &mut Item, keys: &[Key], table: Table) -> Option<()> {
    let is_inline = slot(root, &keys[..keys.len() - 1])?.is_inline_table();
    let empty =
        if is_inline { toml_edit::Array::new().into() } else { ArrayOfTables::new().into() };
    match slot(root, keys)?.or_insert(empty) {
        Item::ArrayOfTables(tables) => tables.push(table),
        list => list.as_array_mut()?.push(table.into_inline_table()),
    }
    Some(())
}

/// Keeps the spaces and the comment round the old value.
fn replace(slot: &mut Item, value: &toml_edit::Value) {
    let mut value = value.clone();
    if let Some(old) = slot.as_value() {
        *value.decor_mut() = old.decor().clone();
    }
    *slot = Item::Value(value);
}

/// The power of ten that is at most 2^`bits`.
fn place(bits: f64) -> i64 {
    (bits * std::f64::consts::LOG10_2).floor() as i64
}

/// A number rounded to a power of ten no larger than 2^`resolution_bits`.
pub(crate) fn rounded(number: &Big, resolution_bits: f64) -> Big {
    Big::from_decimal(
        number.clone().times_power_of_ten(-place(resolution_bits)).to_integer(),
        place(resolution_bits),
    )
}

/// [`rounded`], as TOML.
pub(crate) fn number_value(number: &Big, resolution_bits: f64) -> toml_edit::Value {
    let bits = (number.log_size() - resolution_bits).max(0.0);
    let text = Precision::BASE
        .plus(bits as usize)
        .apply(|| rounded(number, resolution_bits).to_short_decimal(place(bits) as usize + 3));
    expression_value(&text)
}

/// A short plain number as a TOML number, and anything else as a string.
pub(crate) fn expression_value(text: &str) -> toml_edit::Value {
    let text = text.trim();
    let is_plain =
        text.len() <= 17 && text.parse::<f64>().is_ok_and(|value| value.is_normal() || text == "0");
    text.parse().ok().filter(|_| is_plain).unwrap_or_else(|| text.into())
}

pub(crate) fn pair_value(pair: &Xy<Big>, resolution_bits: f64) -> toml_edit::Value {
    [&pair.x, &pair.y].into_iter().map(|part| number_value(part, resolution_bits)).collect()
}
