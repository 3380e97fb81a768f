//! Everything that a menu item or a key can do.

use egui::{Button, Context, Key, KeyboardShortcut, Modifiers, Ui};
use glam::DVec2;

use super::UiState;
use super::files::{Intent, Purpose};
use crate::Theme;
use crate::app::window::document::Document;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Command {
    New,
    Open,
    Gallery,
    SaveAs,
    Save,
    Export,
    Quit,
    Redo,
    Undo,
    Delete,
    Deeper,
    Shallower,
    NextStep,
    PreviousStep,
    Fit,
    SavedView,
    ZoomIn,
    ZoomOut,
    HoldCurve,
    Snap,
    Grid,
    DarkTheme,
    Present,
    Performance,
    RestartGraphics,
    Parent,
    LeftChild,
    RightChild,
    Sibling,
    Timeline,
    Play,
    SetKey,
    RecordLive,
    ExportVideo,
    Shortcuts,
    Cancel,
}

const fn plain(key: Key) -> Option<KeyboardShortcut> {
    Some(KeyboardShortcut::new(Modifiers::NONE, key))
}

const fn control(key: Key) -> Option<KeyboardShortcut> {
    Some(KeyboardShortcut::new(Modifiers::COMMAND, key))
}

const fn control_shift(key: Key) -> Option<KeyboardShortcut> {
    Some(KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), key))
}

/// In the order of [`Command`]. A shortcut with Shift must come before the same one without.
pub(super) const COMMANDS: [(Command, &str, Option<KeyboardShortcut>); 36] = [
    (Command::New, "New", control(Key::N)),
    (Command::Open, "Open…", control(Key::O)),
    (Command::Gallery, "Gallery", control(Key::G)),
    (Command::SaveAs, "Save as…", control_shift(Key::S)),
    (Command::Save, "Save", control(Key::S)),
    (Command::Export, "Export a picture or a model…", control(Key::E)),
    (Command::Quit, "Quit", control(Key::Q)),
    (Command::Redo, "Redo", control_shift(Key::Z)),
    (Command::Undo, "Undo", control(Key::Z)),
    (Command::Delete, "Delete the selection", plain(Key::Delete)),
    (Command::Deeper, "One level more", plain(Key::Plus)),
    (Command::Shallower, "One level less", plain(Key::Minus)),
    (Command::NextStep, "Next step of a construction", plain(Key::Period)),
    (Command::PreviousStep, "Previous step", plain(Key::Comma)),
    (Command::Fit, "Fit", plain(Key::F)),
    (Command::SavedView, "Back to the saved view", plain(Key::Home)),
    (Command::ZoomIn, "Zoom in", plain(Key::PageUp)),
    (Command::ZoomOut, "Zoom out", plain(Key::PageDown)),
    (Command::HoldCurve, "Hold curve", plain(Key::H)),
    (Command::Snap, "Snap", plain(Key::N)),
    (Command::Grid, "Grid", plain(Key::G)),
    (Command::DarkTheme, "Dark", plain(Key::T)),
    (Command::Present, "Present", plain(Key::F5)),
    (Command::Performance, "Performance", plain(Key::F3)),
    (Command::RestartGraphics, "Restart the graphics", None),
    (Command::Parent, "Parent", plain(Key::ArrowUp)),
    (Command::LeftChild, "Child 0", plain(Key::ArrowLeft)),
    (Command::RightChild, "Child 1", plain(Key::ArrowRight)),
    (Command::Sibling, "Sibling", plain(Key::S)),
    (Command::Timeline, "Timeline", plain(Key::A)),
    (Command::Play, "Play", plain(Key::Space)),
    (Command::SetKey, "Set key", plain(Key::K)),
    (Command::RecordLive, "Record live", plain(Key::R)),
    (Command::ExportVideo, "Export video…", control(Key::M)),
    (Command::Shortcuts, "Shortcuts", plain(Key::F1)),
    (Command::Cancel, "Cancel, or stop presenting", plain(Key::Escape)),
];

/// Second keys, which no menu shows.
const ALIASES: [(Command, Option<KeyboardShortcut>); 2] =
    [(Command::Deeper, plain(Key::Equals)), (Command::Redo, control(Key::Y))];

impl Command {
    pub fn label(self) -> &'static str {
        COMMANDS[self as usize].1
    }

    pub fn shortcut_text(self, context: &Context) -> String {
        let text = COMMANDS[self as usize]
            .2
            .map_or(String::new(), |shortcut| context.format_shortcut(&shortcut));
        text.replace("Plus", "+").replace("Minus", "−").replace("Period", ".").replace("Comma", ",")
    }

    fn explanation(self) -> &'static str {
        match self {
            Self::Gallery => "Start from an example",
            Self::Fit => "Fit the view to the curves",
            Self::HoldCurve => "Keep the curve near the cursor in place while zooming",
            Self::Snap => "Snap points to the grid and to other curves' points; Alt suspends it",
            Self::Present => "Hide the panels",
            Self::Play => "Play or pause",
            Self::SetKey => "Make what you changed at this time a key",
            Self::RecordLive => "Record what you do as the animation",
            other => other.label(),
        }
    }
}

impl UiState {
    /// For a command that is a switch, whether it is on.
    fn is_on(&self, command: Command) -> Option<bool> {
        match command {
            Command::HoldCurve => Some(self.session.holds_curve),
            Command::Snap => Some(self.session.snaps),
            Command::Grid => Some(self.session.scene().canvas.grid),
            Command::DarkTheme => Some(self.session.scene().canvas.theme == Theme::Dark),
            Command::Timeline => Some(self.shows_timeline()),
            Command::Play => Some(self.timeline.playing_since.is_some()),
            Command::RecordLive => Some(self.session.live.is_some()),
            Command::Performance => Some(self.shows_performance),
            _ => None,
        }
    }

    fn is_possible(&self, command: Command) -> bool {
        match command {
            Command::Undo => self.session.document.can_undo(),
            Command::Redo => self.session.document.can_redo(),
            Command::Play => self.session.scene().own_animation().is_some(),
            Command::Delete => self.session.selected.is_some(),
            Command::Parent | Command::Sibling => !self.session.current_node().is_empty(),
            Command::LeftChild | Command::RightChild => {
                self.session.tree_owner().is_some() && !self.session.scene().is_in_space()
            }
            _ => true,
        }
    }

    pub(super) fn button(&mut self, ui: &mut Ui, command: Command) {
        let button = Button::new(command.label()).selected(self.is_on(command) == Some(true));
        let hint = format!("{} ({})", command.explanation(), command.shortcut_text(ui.ctx()));
        if ui.add_enabled(self.is_possible(command), button).on_hover_text(hint).clicked() {
            self.run(command, ui.ctx());
        }
    }

    pub(super) fn menu_item(&mut self, ui: &mut Ui, command: Command) {
        let button = Button::new(command.label()).selected(self.is_on(command) == Some(true));
        if ui
            .add_enabled(
                self.is_possible(command),
                button.shortcut_text(command.shortcut_text(ui.ctx())),
            )
            .clicked()
        {
            self.run(command, ui.ctx());
        }
    }

    pub(super) fn run_shortcuts(&mut self, context: &Context) {
        if self.files.is_asking()
            || self.gallery.is_open
            || self.shows_shortcuts
            || egui::Popup::is_any_open(context)
        {
            return;
        }
        // Escape takes the focus from a field before this runs, and must not also cancel.
        let is_typing = context.text_edit_focused();
        let was_typing = context.data_mut(|data| {
            std::mem::replace(data.get_temp_mut_or_default(egui::Id::unique("typing")), is_typing)
        });
        let command_for = |key: Key, held: Modifiers| -> Option<Command> {
            let mut bound =
                COMMANDS.into_iter().map(|(command, _, keys)| (command, keys)).chain(ALIASES);
            let (command, _) = bound.find(|(_, keys)| {
                keys.is_some_and(|keys| {
                    keys.logical_key == key && held.matches_logically(keys.modifiers)
                })
            })?;
            let is_for_text = !held.command || matches!(command, Command::Undo | Command::Redo);
            (!(is_for_text && (is_typing || was_typing))).then_some(command)
        };
        // In the order that they were pressed, since several keys can arrive in one frame.
        let mut commands = Vec::new();
        context.input_mut(|input| {
            input.events.retain(|event| {
                let egui::Event::Key { key, pressed: true, modifiers, .. } = event else {
                    return true;
                };
                command_for(*key, *modifiers).map(|command| commands.push(command)).is_none()
            });
        });
        for command in commands {
            self.session.end_gesture();
            if self.is_possible(command) {
                self.run(command, context);
            }
        }
    }

    pub(super) fn run(&mut self, command: Command, context: &Context) {
        let session = &mut self.session;
        match command {
            Command::New => self.intend(Intent::New),
            Command::Open => self.intend(Intent::Browse),
            Command::Gallery => self.gallery.is_open = true,
            Command::SaveAs => self.choose_file(Purpose::Save),
            Command::Save => self.save(),
            Command::Export => self.choose_file(Purpose::Export),
            Command::Quit => self.intend(Intent::Quit),
            Command::Redo => session.change_document(Document::redo),
            Command::Undo => session.change_document(Document::undo),
            Command::Delete => session.delete_selection(),
            Command::Deeper => session.change_depth(1),
            Command::Shallower => session.change_depth(-1),
            Command::NextStep => self.change_step(1.0),
            Command::PreviousStep => self.change_step(-1.0),
            Command::Fit => session.fit_view(),
            Command::SavedView => session.view = session.scene().view.clone(),
            Command::ZoomIn => session.zoom(DVec2::ZERO, 1.0),
            Command::ZoomOut => session.zoom(DVec2::ZERO, -1.0),
            Command::HoldCurve => session.holds_curve ^= true,
            Command::Snap => session.snaps ^= true,
            Command::Grid => session.toggle_grid(),
            Command::DarkTheme => session.toggle_theme(),
            Command::Present => self.is_presenting ^= true,
            Command::Performance => self.shows_performance ^= true,
            Command::RestartGraphics => self.graphics.wants_restart = true,
            Command::Parent => session.dive_to_parent(),
            Command::LeftChild => session.dive_to_child(false),
            Command::RightChild => session.dive_to_child(true),
            Command::Sibling => session.dive_to_sibling(),
            Command::Timeline => self.timeline.is_open ^= true,
            Command::Play => self.toggle_playing(),
            Command::SetKey => self.set_key(),
            Command::RecordLive => self.toggle_live(),
            Command::ExportVideo => self.choose_file(Purpose::Video),
            Command::Shortcuts => self.shows_shortcuts = true,
            Command::Cancel if session.placing.is_some() => session.cancel_tool(),
            Command::Cancel if self.is_presenting => self.is_presenting = false,
            Command::Cancel => session.selected = None,
        }
        context.request_repaint();
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_table_is_in_the_order_of_the_commands() {
        assert!(
            super::COMMANDS
                .iter()
                .enumerate()
                .all(|(index, (command, ..))| *command as usize == index)
        );
    }
}
