//! Pieces of messages.

/// A user's text in a message: short, and with no control characters.
pub(crate) fn shortened(text: &str) -> String {
    let shown = text.chars().take(40).map(|c| if c.is_control() { ' ' } else { c });
    shown.chain(text.chars().nth(40).map(|_| '…')).collect()
}

/// The same in quotes.
pub(crate) fn quoted(text: &str) -> String {
    format!("`{}`", shortened(text))
}

/// "did you mean …?" if one of `known` is close to `given`, else the whole list.
pub(crate) fn suggestion(given: &str, known: &[&str]) -> String {
    let given = given.chars().take(40).collect::<String>().to_lowercase();
    let distance = |word: &&&str| strsim::damerau_levenshtein(&given, &word.to_lowercase());
    match known.iter().min_by_key(distance) {
        Some(near) if distance(&near) <= (near.len() / 3).max(1) => {
            format!("did you mean `{near}`?")
        }
        _ => format!("expected one of: {}", known.join(", ")),
    }
}

/// A number with commas between its thousands.
pub(crate) fn grouped(number: f64) -> String {
    let mut text = number.to_string();
    let whole = text.find('.').unwrap_or(text.len());
    for at in (1..whole).rev().skip(2).step_by(3).filter(|&at| number > 0.0 || at > 1) {
        text.insert(at, ',');
    }
    text
}
