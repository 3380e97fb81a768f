//! The values of named numbers, which are worked out when they are asked for and then kept.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rpds::RedBlackTreeMapSync;

use super::numbers::Numbers;
use super::precision::Places;
use crate::geometry::{Big, Precision};
use crate::model::error::{Checked, DocumentError, SceneErrorKind};
use crate::model::wording::quoted;
use crate::model::{Expr, ObjectId};

/// A number keeps its value at this many precisions: its own, and those of its users and a view.
const KEPT_PRECISIONS: usize = 8;
/// A longer cycle is named by its first members.
const NAMED_IN_A_CYCLE: usize = 12;

/// Copies share their numbers, and so what any of them has worked out.
#[derive(Clone, Debug, Default)]
pub(crate) struct NamedNumbers(RedBlackTreeMapSync<ObjectId, Arc<NamedNumber>>);

#[derive(Debug)]
struct NamedNumber {
    name: Arc<str>,
    expression: Expr,
    values: Mutex<Vec<(Precision, Big, Places)>>,
}

impl NamedNumber {
    fn values(&self) -> MutexGuard<'_, Vec<(Precision, Big, Places)>> {
        self.values.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Its value at the working precision, if it has that. `places` learns what went into it.
    fn known(&self, places: &Places) -> Option<Big> {
        let values = self.values();
        let (_, value, own) = values.iter().find(|(kept, ..)| *kept == Precision::working())?;
        places.include_all(own);
        Some(value.clone())
    }
}

impl NamedNumbers {
    /// Gives a number a definition, and forgets its values. Those that depend on it must be defined
    /// again too.
    pub fn define(&mut self, id: ObjectId, name: Arc<str>, expression: Expr) {
        self.0.insert_mut(id, Arc::new(NamedNumber { name, expression, values: Mutex::default() }));
    }

    pub fn remove(&mut self, id: ObjectId) {
        self.0.remove_mut(&id);
    }

    fn get(&self, id: ObjectId) -> Checked<&NamedNumber> {
        let gone =
            || DocumentError::new(SceneErrorKind::UnknownName, "it uses a number that is gone");
        self.0.get(&id).map(Arc::as_ref).ok_or_else(gone)
    }

    /// A number's value at the working precision. Its inputs are evaluated first, from a stack of
    /// its own, since a chain of definitions may be longer than the thread's stack allows.
    pub(super) fn value(&self, id: ObjectId, places: &Places) -> Checked<Big> {
        if let Some(value) = self.get(id)?.known(places) {
            return Ok(value);
        }
        // Each waiting number, and how many of its inputs have been looked at.
        let (mut waiting, mut is_waiting) = (Vec::new(), HashSet::from([id]));
        let (mut current, mut looked_at) = (id, 0);
        loop {
            let number = self.get(current)?;
            if let Some(&input) = number.expression.references().get(looked_at) {
                looked_at += 1;
                if self.get(input).map_err(|error| error.of(current))?.known(places).is_none() {
                    waiting.push((current, looked_at));
                    if !is_waiting.insert(input) {
                        let members = waiting.iter().map(|(id, _)| *id);
                        return Err(self.cycle(members.skip_while(|id| *id != input)).of(input));
                    }
                    (current, looked_at) = (input, 0);
                }
                continue;
            }
            let value = self.evaluate(number, places).map_err(|error| error.of(current))?;
            is_waiting.remove(&current);
            match waiting.pop() {
                Some(user) => (current, looked_at) = user,
                None => return Ok(value),
            }
        }
    }

    fn evaluate(&self, number: &NamedNumber, places: &Places) -> Checked<Big> {
        let own = Places::default();
        let outcome = Numbers { named: self, places: &own }.number(&number.expression);
        // Also after an error, which more bits may cure.
        places.include_all(&own);
        let (value, mut values) = (outcome?, number.values());
        values.truncate(KEPT_PRECISIONS - 1);
        values.insert(0, (Precision::working(), value.clone(), own));
        Ok(value)
    }

    fn cycle(&self, members: impl Iterator<Item = ObjectId>) -> DocumentError {
        let mut names: Vec<String> =
            members.filter_map(|id| Some(quoted(&self.get(id).ok()?.name))).collect();
        if names.len() > NAMED_IN_A_CYCLE {
            let others = names.split_off(NAMED_IN_A_CYCLE).len();
            names.push(format!("{others} more"));
        }
        names.extend(names.first().cloned());
        let cause = format!("these definitions form a cycle: {}", names.join(" → "));
        DocumentError::new(SceneErrorKind::Cycle, cause)
    }
}
