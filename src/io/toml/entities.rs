//! Reading `[objects]`.

use super::definitions::DefinitionReader;
use super::style::STYLE_KEYS;
use super::tree::{TomlEntry, TomlKind, TomlValue};
use crate::model::entity::{EntityDef, EntityForm, GivenValue, check_name};
use crate::model::error::{Diagnostic, Parsed};
use crate::model::style::{Style, Wording};

const FORMS: [&str; 3] = ["value", "vector", "text"];

pub(super) fn entries(table: &TomlValue) -> Parsed<&[TomlEntry]> {
    let TomlKind::Table(entries) = &table.kind else {
        return Err(table.expected("a table of names, such as `k = 0.5`"));
    };
    for TomlEntry { key, key_span, .. } in entries {
        check_name(key)
            .map_err(|error| Diagnostic::new(error.kind, key_span.clone(), error.cause))?;
    }
    Ok(entries)
}

impl DefinitionReader<'_> {
    pub fn entity(&self, table: &TomlValue) -> Parsed<EntityDef> {
        if !matches!(table.kind, TomlKind::Table(_)) {
            return Ok(EntityDef {
                form: self.given_value(table)?,
                slider: None,
                style: Style::UNSET,
            });
        }
        table.with_keys(&[&FORMS[..], &["at", "offset", "slider"], &STYLE_KEYS].concat())?;
        let (form, value) = table.exactly_one(&FORMS)?;
        if form != "text" {
            table.without(&["at", "offset"], &format!("`{form}`"))?;
        }
        let slider = |list: &TomlValue| {
            list.list("[least, greatest]")?.iter().map(|end| end.expression(self.scope)).collect()
        };
        Ok(EntityDef {
            form: match form {
                "value" => self.given_value(value)?,
                "vector" => EntityForm::Vector(self.coordinates(value)?),
                _ => EntityForm::Text {
                    text: Wording(value.text()?.into()),
                    at: self.coordinates(table.need("at")?)?,
                    offset: self.optional_numbers(
                        table,
                        "offset",
                        "an offset [right, up] in pixels",
                    )?,
                },
            },
            slider: table.optional("slider", slider)?,
            style: self.style(table)?,
        })
    }

    fn given_value(&self, value: &TomlValue) -> Parsed<EntityForm> {
        Ok(EntityForm::Value(match &value.kind {
            TomlKind::List(items) if matches!(items.len(), 2 | 3) => GivenValue::Coordinates(
                items.iter().map(|item| item.expression(self.scope)).collect::<Parsed<_>>()?,
            ),
            TomlKind::Number(_) | TomlKind::Text(_) => {
                GivenValue::Expression(value.expression(self.scope)?)
            }
            _ => {
                return Err(value.expected(
                    "a number, a point [x, y], a line [a, b, c] or an expression in quotes",
                ));
            }
        }))
    }
}
