//! One animated value: its keys, and what lies between them.

use std::ops::Range;

use super::animation::color_of;
use super::error::{Diagnostic, Parsed, quoted};
use super::numbers::Numbers;
use super::tree::{Entry, Kind, Value};
use crate::geometry::{Arithmetic, Big, Precision};

/// The digits of a share of the way between two keys.
const SHARE_DIGITS: usize = 15;
/// A mass that passes through zero takes this value there, since zero would make a vector.
pub(crate) const LEAST_MASS: f64 = 1e-9;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Step {
    Name(String),
    Index(usize),
}

/// How a value arrives at a key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ease {
    Linear,
    Smooth,
    In,
    Out,
    Step,
}

const EASES: [(&str, Ease); 5] = [
    ("linear", Ease::Linear),
    ("smooth", Ease::Smooth),
    ("in", Ease::In),
    ("out", Ease::Out),
    ("step", Ease::Step),
];

#[derive(Clone, Debug)]
pub(crate) struct Keyframe {
    pub time: f64,
    pub value: Value,
    pub ease: Ease,
}

impl Keyframe {
    pub(super) fn smooth(time: f64, number: f64) -> Self {
        Self { time, value: Value::of_text(&number.to_string()), ease: Ease::Smooth }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Track {
    pub target: String,
    pub(super) span: Range<usize>,
    pub(super) path: Vec<Step>,
    /// At least one, in order of time.
    pub keys: Vec<Keyframe>,
}

/// Whether one target is the other or a part of it.
pub(crate) fn overlap(first: &str, second: &str) -> bool {
    let holds = |whole: &str, part: &str| {
        part.strip_prefix(whole).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    };
    holds(first, second) || holds(second, first)
}

fn number(value: &Value) -> Parsed<Big> {
    Ok(Numbers::settle(0, |numbers| numbers.number(value))?.0)
}

/// Fails unless `value` is a number, a colour or a list of the same form as `model`.
fn check_form(value: &Value, model: &Value) -> Parsed<()> {
    match (&value.kind, &model.kind) {
        (Kind::List(items), Kind::List(models)) if items.len() == models.len() => {
            items.iter().zip(models).try_for_each(|(item, model)| check_form(item, model))
        }
        (_, Kind::List(models)) => {
            Err(value.expected(&format!("a list of {}, as in the first key", models.len())))
        }
        _ if color_of(model).is_some() => super::color::Color::read(value).map(drop),
        _ => number(value).map(drop),
    }
}

impl Track {
    pub(super) fn read(
        target: &Value,
        path: Vec<Step>,
        list: &Value,
        time: fn(&Value) -> Parsed<f64>,
    ) -> Parsed<Self> {
        let mut keys: Vec<Keyframe> = Vec::new();
        let is_color = matches!(path.last(), Some(Step::Name(name)) if name.ends_with("color") || name == "background");
        for source in list.list("a list such as [{ time = 0, value = 1 }]")? {
            let (when, value) = (
                source.with_keys(&["time", "value", "ease"])?.need("time")?,
                source.need("value")?,
            );
            if is_color {
                super::color::Color::read(value)?;
            }
            check_form(value, keys.first().map_or(value, |first| &first.value))?;
            let ease = source
                .optional("ease", |ease| ease.choice("easing", &EASES))?
                .unwrap_or(Ease::Linear);
            let key = Keyframe { time: time(when)?, value: value.clone(), ease };
            if keys.last().is_some_and(|last| last.time >= key.time) {
                return Err(when.diagnostic("each key must be later than the one before it"));
            }
            keys.push(key);
        }
        if keys.is_empty() {
            return Err(list.diagnostic("a track needs a key"));
        }
        Ok(Self { target: target.text()?.into(), span: target.span.clone(), path, keys })
    }

    pub fn is_at(&self, names: &[&str]) -> bool {
        self.path.len() >= names.len()
            && names
                .iter()
                .zip(&self.path)
                .all(|(name, step)| matches!(step, Step::Name(own) if own == name))
    }

    /// Whether its target is in this table of the list `key`.
    pub fn is_in(&self, key: &str, index: usize) -> bool {
        self.is_at(&[key]) && self.path[1] == Step::Index(index)
    }

    /// The keys on either side of `time`, and the eased share of the way between them.
    fn stretch(&self, time: f64) -> (&Keyframe, &Keyframe, f64) {
        let next = self.keys.partition_point(|key| key.time <= time);
        let (from, to) =
            (&self.keys[next.saturating_sub(1)], &self.keys[next.min(self.keys.len() - 1)]);
        let share =
            if from.time < to.time { (time - from.time) / (to.time - from.time) } else { 0.0 };
        let eased = match to.ease {
            Ease::Linear => share,
            Ease::Smooth => share * share * (3.0 - 2.0 * share),
            Ease::In => share * share,
            Ease::Out => share * (2.0 - share),
            Ease::Step => 0.0,
        };
        (from, to, eased)
    }

    /// A view's height changes at a steady rate in its logarithm.
    fn height_at(&self, time: f64) -> Parsed<Big> {
        let (from, to, share) = self.stretch(time);
        let [start, end] = [number(&from.value)?, number(&to.value)?];
        let height = Precision::BASE.apply(|| (end / &start).pow(&Big::of(share)) * start);
        if height > 0.0 {
            Ok(height)
        } else {
            Err(to.value.diagnostic("the view's height must be positive"))
        }
    }

    /// `height` is the track of the view's height, if there is one.
    pub(super) fn value_at(&self, time: f64, height: Option<&Self>) -> Parsed<Value> {
        let (from, to, share) = self.stretch(time);
        let mut value = match height {
            _ if share == 0.0 || from.value == to.value => from.value.clone(),
            Some(height) if self.is_at(&["view", "height"]) => Value {
                kind: Kind::Text(height.height_at(time)?.to_short_decimal(SHARE_DIGITS).into()),
                ..to.value.clone()
            },
            Some(height) if self.is_at(&["view", "center"]) => {
                let [start, now, end] = [
                    height.height_at(from.time)?,
                    height.height_at(time)?,
                    height.height_at(to.time)?,
                ];
                // While zooming, the centre keeps step with the height, so that one point stays in
                // place. It is measured from the deeper end, where the last digits matter.
                let (deep, wide, least, most) =
                    if end < start { (to, from, end, start) } else { (from, to, start, end) };
                if most > least.clone() * 1.01 {
                    mix(&deep.value, &wide.value, &((now - &least) / (most - least)))?
                } else {
                    mix(&from.value, &to.value, &Big::of(share))?
                }
            }
            _ => mix(&from.value, &to.value, &Big::of(share))?,
        };
        if self.path.last() == Some(&Step::Name("weight".into())) && number(&value)?.is_zero() {
            value.kind = Kind::Text(LEAST_MASS.to_string().into());
        }
        Ok(value)
    }

    /// Puts `value` at the target, and makes the keys on the way that the file leaves out.
    pub(super) fn write(&self, root: &mut Value, value: Value) -> Parsed<()> {
        let missing = || Diagnostic {
            span: self.span.clone(),
            cause: format!("the scene has no {}", quoted(&self.target)),
        };
        let mut place = root;
        for step in &self.path {
            // A point may be a bare pair or a table round one, and a target may take it as either.
            let inner = place.coordinates_entry();
            if let (Step::Name(name), Kind::List(_)) = (step, &place.kind)
                && ["point", "weight"].contains(&name.as_str())
            {
                *place = Value {
                    span: place.span.clone(),
                    ..Value::of_table([("point", place.clone())])
                };
            } else if let (Step::Index(_), Some(inner)) = (step, inner) {
                place = entry_at(place, inner).ok_or_else(missing)?;
            }
            place = match (step, &mut place.kind) {
                (Step::Index(index), Kind::List(items)) => {
                    items.get_mut(*index).ok_or_else(missing)?
                }
                (Step::Name(name), Kind::Table(entries)) => {
                    let position = entries
                        .iter()
                        .position(|entry| *entry.key == **name)
                        .unwrap_or_else(|| {
                            let value =
                                Value { span: self.span.clone(), kind: Kind::Table(Vec::new()) };
                            entries.push(Entry {
                                key: name.as_str().into(),
                                key_span: self.span.clone(),
                                value,
                            });
                            entries.len() - 1
                        });
                    &mut entries[position].value
                }
                _ => return Err(missing()),
            };
        }
        if let Some(inner) = place.coordinates_entry() {
            place = entry_at(place, inner).ok_or_else(missing)?;
        }
        *place = value;
        Ok(())
    }
}

fn entry_at(table: &mut Value, position: usize) -> Option<&mut Value> {
    if let Kind::Table(entries) = &mut table.kind {
        Some(&mut entries.get_mut(position)?.value)
    } else {
        None
    }
}

/// The value a `share` of the way between two of one form. Between numbers that are not short
/// decimals it is an expression, so that it is as exact as they are.
fn mix(from: &Value, to: &Value, share: &Big) -> Parsed<Value> {
    let kind = match (&from.kind, &to.kind, color_of(from).zip(color_of(to))) {
        (Kind::List(starts), Kind::List(ends), _) => Kind::List(
            starts
                .iter()
                .zip(ends)
                .map(|(start, end)| mix(start, end, share))
                .collect::<Parsed<_>>()?,
        ),
        (_, _, Some((start, end))) => {
            Kind::Text(start.mixed(end, share.to_f64() as f32).to_hex().into())
        }
        _ if from == to => from.kind.clone(),
        (Kind::Number(start), Kind::Number(end), _)
            if start.len().max(end.len()) <= 8 && share.log_size() > -20.0 =>
        {
            let (start, end) = (number(from)?, number(to)?);
            Kind::Number(
                Precision::BASE
                    .apply(|| (start.clone()).net((end - start) * share))
                    .to_short_decimal(SHARE_DIGITS)
                    .into(),
            )
        }
        _ => {
            let [start, end] = [from, to].map(|value| value.expression().unwrap_or("0"));
            Kind::Text(
                format!(
                    "({start}) + (({end}) - ({start})) * {}",
                    share.to_short_decimal(SHARE_DIGITS)
                )
                .into(),
            )
        }
    };
    Ok(Value { span: to.span.clone(), kind })
}
