//! What an edit, an undo and a track's step cost among 100,000 curves, against ten.

fn main() {
    // The editor is private, so the work is in `src/app/bench/edits.rs`.
    print!("{}", massic::time_edits().unwrap());
}
