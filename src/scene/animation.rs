//! The `[animation]` table. A scene at a time is its file with each track's value written in.

use super::color::Color;
use super::error::{Parsed, quoted};
use super::group::name_of;
use super::numbers::setting;
use super::track::{Keyframe, Step, Track};
use super::tree::{Kind, Value};
use super::{Scene, tables};

pub(crate) const MAX_FRAMES: u32 = 1_000_000;
pub(crate) const FPS: std::ops::RangeInclusive<f64> = 0.01..=600.0;
const DEFAULT_FPS: f64 = 30.0;
/// The seconds that a caption takes to appear and to go.
const CAPTION_FADE: f64 = 0.25;
/// A scene with no animation grows or dives through this many levels, one a second.
const DEFAULT_LEVELS: u32 = 5;

#[derive(Clone, Debug)]
pub(crate) struct Animation {
    pub duration: f64,
    pub fps: f64,
    pub tracks: Vec<Track>,
    /// Each text after its start and end.
    captions: Vec<([f64; 2], String)>,
}

fn time(value: &Value) -> Parsed<f64> {
    setting(value, "a time", 0.0, 1e8)
}

impl Animation {
    pub(super) fn read(table: &Value, root: &Value) -> Parsed<Self> {
        table.with_keys(&["duration", "fps", "track", "caption"])?;
        let list = |key: &str| -> Parsed<&[Value]> {
            let what = format!("a list of tables: write the header as [[animation.{key}]]");
            Ok(table.optional(key, |list| list.list(&what))?.unwrap_or(&[]))
        };
        let mut tracks: Vec<Track> = Vec::new();
        for source in list("track")? {
            let target = source.with_keys(&["target", "keys"])?.need("target")?;
            let track: Track =
                Track::read(target, locate(target, root)?, source.need("keys")?, time)?;
            if tracks.iter().any(|other| other.path == track.path) {
                return Err(target.diagnostic("another track has this target too"));
            }
            tracks.push(track);
        }
        let caption = |source: &Value| -> Parsed<([f64; 2], String)> {
            let text = source.with_keys(&["text", "from", "to"])?.need("text")?.text()?;
            let [from, to] = [
                source.optional("from", time)?.unwrap_or(0.0),
                source.optional("to", time)?.unwrap_or(f64::INFINITY),
            ];
            if from < to {
                Ok(([from, to], text.into()))
            } else {
                Err(source.diagnostic("a caption must end after it starts"))
            }
        };
        let last_key = tracks
            .iter()
            .filter_map(|track| track.keys.last())
            .map(|key| key.time)
            .fold(0.0, f64::max);
        let animation = Self {
            duration: table.optional("duration", time)?.unwrap_or(last_key),
            fps: table
                .optional("fps", |value| setting(value, "fps", *FPS.start(), *FPS.end()))?
                .unwrap_or(DEFAULT_FPS),
            captions: list("caption")?.iter().map(caption).collect::<Parsed<_>>()?,
            tracks,
        };
        let source = table.get("duration").unwrap_or(table);
        frame_count(animation.duration, animation.fps).map_err(|cause| source.diagnostic(cause))?;
        Ok(animation)
    }

    /// The subdivision growing level by level or, in a followed view, the last levels of the dive.
    pub(super) fn usual(scene: &Scene) -> Self {
        let stepped = |target: String, path: Vec<Step>, first: f64, last: f64| -> Track {
            let levels = (0..=(last - first).ceil() as u32)
                .map(|step| (f64::from(step), (first + f64::from(step)).min(last)));
            // Each level rests a moment before the next grows.
            let keys = levels.flat_map(|(time, level)| {
                [Keyframe::smooth(time, level), Keyframe::smooth(time + 0.25, level)]
            });
            Track { target, span: 0..0, path, keys: keys.collect() }
        };
        let name = |name: &str| Step::Name(name.into());
        let mut tracks = Vec::new();
        if let super::view::View::Follow(follow) = &scene.view {
            let start = (follow.depth - f64::from(DEFAULT_LEVELS)).max(0.0);
            tracks.push(stepped(
                String::new(),
                ["view", "follow", "depth"].map(name).into(),
                start,
                follow.depth,
            ));
        } else if scene.is_in_space() {
            for surface in &scene.surfaces {
                let path = vec![name("patch"), Step::Index(surface.index), name("depth")];
                tracks.push(stepped(
                    String::new(),
                    path,
                    0.0,
                    surface.depth.floor().clamp(4.0, 6.0),
                ));
            }
        } else {
            for group in &scene.groups {
                let path = |key: &str| {
                    vec![name(group.section.key()), Step::Index(group.index), name(key)]
                };
                let last = group.style.depth.unwrap_or(0).clamp(DEFAULT_LEVELS, DEFAULT_LEVELS + 3);
                tracks.push(stepped(String::new(), path("depth"), 0.0, last.into()));
                if let Some(names) = group.style.show.with_a_polygon() {
                    let value = Value::made(Kind::List(names.map(Value::of_text).collect()));
                    tracks.push(Track {
                        target: String::new(),
                        span: 0..0,
                        path: path("show"),
                        keys: vec![Keyframe { value, ..Keyframe::smooth(0.0, 0.0) }],
                    });
                }
            }
        }
        let last_key = tracks
            .iter()
            .filter_map(|track| track.keys.last())
            .map(|key| key.time)
            .fold(0.0, f64::max);
        Self { duration: last_key.floor() + 1.0, fps: DEFAULT_FPS, tracks, captions: Vec::new() }
    }

    pub fn moves_view(&self) -> bool {
        self.tracks.iter().any(|track| track.is_at(&["view"]))
    }

    /// Writes in the values at `time`, except those of the `held` targets and their parts.
    pub(super) fn pose(&self, root: &mut Value, time: f64, held: &[String]) -> Parsed<()> {
        let is_held =
            |track: &Track| held.iter().any(|target| super::track::overlap(target, &track.target));
        let height = self.tracks.iter().find(|track| track.is_at(&["view", "height"]));
        for track in self.tracks.iter().filter(|track| !is_held(track)) {
            track.write(root, track.value_at(time, height)?)?;
        }
        Ok(())
    }

    /// The captions that show at `time`, with their opacities. None fades at the film's ends.
    pub(super) fn captions_at(&self, time: f64) -> Vec<(String, f64)> {
        let shown = |([from, to], text): &([f64; 2], String)| -> Option<(String, f64)> {
            let since = if *from > 0.0 { time - from } else { CAPTION_FADE };
            let until = if *to < self.duration { to - time } else { CAPTION_FADE };
            Some((text.clone(), (since.min(until) / CAPTION_FADE).min(1.0)))
                .filter(|(_, opacity)| *opacity > 0.0)
        };
        self.captions.iter().filter_map(shown).collect()
    }
}

/// round(duration × fps), within its limits.
pub(crate) fn frame_count(duration: f64, fps: f64) -> Result<u32, &'static str> {
    match (duration * fps).round() {
        ..1.0 => Err(
            "the animation is shorter than one frame: it needs a longer `duration`, or more frames a second",
        ),
        count if count > MAX_FRAMES.into() => {
            Err("the animation has more frames than the limit of 1,000,000")
        }
        count => Ok(count as u32),
    }
}

/// The way to a target from the top of the file. It starts with `view`, `canvas` or a group's name.
fn locate(target: &Value, root: &Value) -> Parsed<Vec<Step>> {
    let text = target.text()?;
    let mut starts = Vec::new();
    for section in ["curve", "pencil", "patch"] {
        for (index, table) in tables(root, section)?.iter().enumerate() {
            let name = name_of(section, table, index)?;
            if text.starts_with(&name) {
                starts.push((name, vec![Step::Name(section.into()), Step::Index(index)]));
            }
        }
    }
    starts.extend(["view", "canvas"].map(|name| (name.into(), vec![Step::Name(name.into())])));
    let fitting = starts
        .into_iter()
        .filter_map(|(name, path)| Some((text.strip_prefix(&name)?.strip_prefix('.')?, path)));
    let (rest, mut path) = fitting.min_by_key(|(rest, _)| rest.len()).ok_or_else(|| {
        target.diagnostic(format!(
            "the target {} must be `view`, `canvas` or a curve's, pencil's or patch's name, a dot and a key",
            quoted(text)
        ))
    })?;
    for word in rest.split('.') {
        let is_pair = path.last() != Some(&Step::Name("rational".into()));
        let axis = ["x", "y", "z"].iter().position(|axis| is_pair && *axis == word);
        path.push(axis.or(word.parse().ok()).map_or_else(|| Step::Name(word.into()), Step::Index));
    }
    Ok(path)
}

/// Whether a value is a colour rather than an expression.
pub(super) fn color_of(value: &Value) -> Option<Color> {
    Color::parse(value.text().ok()?)
}
