//! Spreads input that piled up during a slow frame over the next ones.
//!
//! egui sees only where the pointer ends up in a frame. A press, a move and a release in one frame
//! would be no drag, and a move after a release would carry the point along.

use egui::{Event, Key};

/// Removes and returns the events that must wait. A button's press or release, a shortcut and a key
/// that ends typing each have a frame to themselves, so that they act in order. A click stays whole.
pub(super) fn hold_back(events: &mut Vec<Event>) -> Vec<Event> {
    let is_alone = |event: &Event| match event {
        Event::Key { key, pressed: true, modifiers, .. } => {
            modifiers.command || matches!(key, Key::Enter | Key::Escape | Key::Tab)
        }
        _ => matches!(event, Event::PointerButton { .. }),
    };
    let taken = match events[..] {
        [
            Event::PointerButton { pressed: true, .. },
            Event::PointerButton { pressed: false, .. },
            ..,
        ] => 2,
        _ => events.iter().position(is_alone).map_or(events.len(), |first| first.max(1)),
    };
    events.split_off(taken)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_drag_is_spread_over_frames_and_a_click_stays_whole() {
        let button = |pressed| Event::PointerButton {
            pos: egui::Pos2::ZERO,
            button: egui::PointerButton::Primary,
            pressed,
            modifiers: Default::default(),
        };
        let step = || Event::PointerMoved(egui::Pos2::ZERO);
        let mut events = vec![
            step(),
            button(true),
            step(),
            step(),
            button(false),
            step(),
            button(true),
            button(false),
            step(),
        ];
        let mut frames = Vec::new();
        while !events.is_empty() {
            let rest = hold_back(&mut events);
            frames.push(std::mem::replace(&mut events, rest).len());
        }
        assert_eq!(frames, [1, 1, 2, 1, 1, 2, 1]);
    }
}
