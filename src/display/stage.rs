//! Makes the drawings of a scene, and keeps what the next one can use again.

use std::sync::Arc;

use rayon::prelude::*;

use super::camera::{Camera, precision_tier};
use super::figure::{Figure, Look};
use super::fit::Extent;
use super::follow::Follower;
use super::notes::{Corner, Note};
use super::palette::Palette;
use super::part::{Lens, Part};
use super::sheet::Sheet;
use super::{Drawing, grid, space};
use crate::geometry::{Arithmetic, Big, Precision, Transform};
use crate::scene::group::{Group, same_groups};
use crate::scene::style::DEFAULT_DEPTH;
use crate::scene::view::View;
use crate::scene::{Scene, SceneError, Theme};
use crate::subdivision::MAX_DEPTH;
use crate::subdivision::descent::Branch;

/// The depth of a followed curve that has none of its own: below any node that can be followed.
const ENDLESS_DEPTH: u32 = MAX_DEPTH + 16;
/// The trusted bits that a group must have beyond those that reach a pixel.
const SUBPIXEL_BITS: f64 = 24.0;

const GROUPS_PER_TASK: usize = 128;

/// How a scene becomes a picture.
///
/// ```
/// let mut options = massic::Options::new(1920, 1080);
/// options.theme = Some(massic::Theme::Dark);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The width and height in pixels, each from 1 to 32,768.
    pub size: [u32; 2],
    /// The factor on the sizes of lines, markers and text, from 0.1 to 32: 2 for a dense screen.
    pub scale: f64,
    /// Replaces every curve's depth.
    pub depth: Option<u32>,
    /// Replaces the scene's theme and background.
    pub theme: Option<Theme>,
    /// Whether the polygons' levels that are too fine to see are left out. Turning it off only
    /// costs time, for benchmarks, and has no effect past depth 24.
    pub skips_invisible: bool,
    /// Whether labels and captions are written. Thumbnails have no room for them.
    pub(crate) has_text: bool,
    /// Whether the drawing also lists its shapes exactly, for a vector file.
    pub(crate) has_marks: bool,
}

impl Options {
    /// A picture of this size, as the scene describes it.
    pub fn new(width: u32, height: u32) -> Self {
        Self {
            size: [width, height],
            scale: 1.0,
            depth: None,
            theme: None,
            skips_invisible: true,
            has_text: true,
            has_marks: false,
        }
    }

    fn aspect(&self) -> f64 {
        f64::from(self.size[0]) / f64::from(self.size[1])
    }
}

/// A visible node of an arc.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    /// The group's position in the scene.
    pub group: usize,
    /// Whether it is in the tree that the group's addresses refer to.
    pub is_first_arc: bool,
    pub node: Branch<f64>,
}

/// One group's parts, at the highest precision that a view has needed.
#[derive(Debug)]
struct Staged {
    base: Arc<Group>,
    look: Look,
    precision: Precision,
    parts: Vec<Part>,
    notes: Vec<Note>,
    /// Whether every part is in `f64` in the current view.
    is_fast: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Stage {
    groups: Vec<Option<Staged>>,
    extent: Option<(Vec<Arc<Group>>, Extent)>,
    follower: Option<Follower>,
    /// Those of the last drawing.
    lens: Option<Lens>,
}

impl Stage {
    /// The scene's camera, and the followed node's readout.
    pub fn camera(
        &mut self,
        scene: &Scene,
        options: &Options,
    ) -> Result<(Camera, Vec<String>), SceneError> {
        let (center, height, readout) = match &scene.view {
            View::Fixed { center, height, width } => {
                let wide =
                    width.clone().map(|width| Precision::BASE.apply(|| width / options.aspect()));
                (
                    center.clone(),
                    height.clone().into_iter().chain(wide).reduce(Big::larger),
                    Vec::new(),
                )
            }
            View::Orbit(_) => (None, None, Vec::new()),
            View::Follow(follow) => {
                let follower = Follower::renewed(self.follower.take(), scene, follow)?;
                match self.follower.insert(follower).aim(follow, options.aspect()) {
                    (Some(camera), readout) => return Ok((camera, readout)),
                    (None, readout) => (None, None, readout),
                }
            }
        };
        let center = center.unwrap_or_else(|| self.extent(scene).center());
        let height = height.unwrap_or_else(|| self.extent(scene).height(&center, options.aspect()));
        Ok((Camera::upright(center, height), readout))
    }

    fn extent(&mut self, scene: &Scene) -> &Extent {
        let kept =
            self.extent.take().filter(|(groups, _)| same_groups(groups, scene.fitted_groups()));
        &self
            .extent
            .insert(kept.unwrap_or_else(|| (scene.fitted_groups().into(), Extent::of(scene))))
            .1
    }

    pub fn draw(&mut self, scene: &Scene, options: &Options) -> Result<Drawing, SceneError> {
        let palette = palette(scene, options);
        let mut sheet = Sheet::new(options.size, options.scale, palette);
        sheet.marks = options.has_marks.then(Vec::new);
        let (solids, readout) = if scene.is_in_space() {
            self.groups.clear();
            (space::draw(&mut sheet, scene, options), Vec::new())
        } else {
            (Vec::new(), self.draw_plane(&mut sheet, scene, options)?)
        };
        if options.has_text {
            let mut notes =
                vec![Note { text: scene.canvas.caption.clone(), color: palette.ink, em: 20.0 }];
            notes.extend(
                self.groups.iter().flatten().flat_map(|staged| staged.notes.iter().cloned()),
            );
            sheet.panel(Corner::Left, &notes);
            sheet.panel(Corner::Right, if scene.canvas.readout { &readout } else { &[] });
            for (text, opacity) in scene.canvas.subtitles.iter().rev() {
                sheet.subtitle(text, *opacity);
            }
            sheet.place_labels();
        }
        Ok(Drawing { solids, ..sheet.finish() })
    }

    /// Draws a scene that has no surface, and returns its readout.
    fn draw_plane(
        &mut self,
        sheet: &mut Sheet,
        scene: &Scene,
        options: &Options,
    ) -> Result<Vec<Note>, SceneError> {
        let (camera, mut readout) = self.camera(scene, options)?;
        let lens = self.prepare(scene, options, &camera)?;
        if scene.canvas.grid && camera.is_upright() {
            readout.extend(camera.precision().apply(|| grid::draw(sheet, &camera)));
        }
        let draw = |groups: &[Option<Staged>]| -> Sheet {
            let mut own = sheet.blank();
            for staged in groups.iter().flatten() {
                staged
                    .precision
                    .apply(|| staged.parts.iter().for_each(|part| part.draw(&mut own, &lens)));
            }
            own
        };
        let drawn: Vec<Sheet> = self.groups.par_chunks(GROUPS_PER_TASK).map(draw).collect();
        drawn.into_iter().for_each(|own| sheet.absorb(own));
        self.lens = Some(lens);
        Ok(readout
            .into_iter()
            .map(|text| Note { text, color: sheet.palette.ink, em: 15.0 })
            .collect())
    }

    /// The visible nodes of the arcs in the last drawing, in its view coordinates.
    #[cfg(feature = "cli")]
    pub fn outlines(&self) -> Vec<Outline> {
        let mut outlines = Vec::new();
        for (staged, lens) in self.groups.iter().flatten().zip(self.lens.iter().cycle()) {
            for (index, part) in staged.parts.iter().filter(|part| part.is_arc()).enumerate() {
                let outline = |seed: &Branch<f64>| Outline {
                    group: staged.look.position,
                    is_first_arc: index == 0,
                    node: seed.clone(),
                };
                part.with_frontier(lens, |frontier| {
                    outlines.extend(frontier.open.iter().map(outline))
                });
            }
        }
        outlines
    }

    /// Brings every group's parts up to date, and walks those that need more than `f64`.
    fn prepare(
        &mut self,
        scene: &Scene,
        options: &Options,
        camera: &Camera,
    ) -> Result<Lens, SceneError> {
        let lens = lens(scene, options, camera);
        let palette = palette(scene, options);
        self.groups.resize_with(scene.groups.len(), || None);
        let mut slow = Vec::new();
        for (position, slot) in self.groups.iter_mut().enumerate() {
            let growth =
                if options.depth.is_none() { scene.groups[position].style.growth } else { 0.0 };
            let look =
                Look { palette, position, depth: depth_of(scene, position, options), growth };
            slot.take_if(|staged| {
                !Arc::ptr_eq(&staged.base, &scene.groups[position]) || staged.look != look
            });
            if !slot.as_ref().is_some_and(|staged| {
                staged.is_fast && staged.parts.iter().all(|part| part.is_fast(&lens))
            }) {
                slow.push((slot, look));
            }
        }
        let prepare = |(slot, look): (&mut Option<Staged>, Look)| -> Result<(), SceneError> {
            let staged =
                slot.get_or_insert_with(|| Staged::new(scene, &scene.groups[look.position], look));
            let needed =
                staged.parts.iter().map(|part| part.bits_needed(&lens)).fold(0.0, f64::max)
                    + SUBPIXEL_BITS;
            if needed > staged.precision.trusted as f64 {
                let precise = scene.precise_group(look.position, precision_tier(needed + 64.0))?;
                *staged = Staged::new(scene, &precise, look);
            }
            let precision = staged.precision;
            staged.is_fast = staged.parts.iter().all(|part| part.is_fast(&lens));
            let walk = |part: &mut Part| precision.apply(|| part.prepare(&lens, precision.trusted));
            staged.parts.par_iter_mut().with_min_len(16).for_each(walk);
            Ok(())
        };
        slow.into_par_iter().try_for_each(prepare)?;
        Ok(lens)
    }
}

impl Staged {
    fn new(scene: &Scene, group: &Group, look: Look) -> Self {
        let Figure { parts, notes, .. } = group.precision.apply(|| Figure::of(group, look));
        Self {
            base: scene.groups[look.position].clone(),
            look,
            precision: group.precision,
            parts,
            notes,
            is_fast: false,
        }
    }
}

pub(crate) fn palette(scene: &Scene, options: &Options) -> Palette {
    let background = scene.canvas.background.filter(|_| options.theme.is_none());
    let palette = Palette::new(options.theme.unwrap_or(scene.canvas.theme), background);
    Palette { is_monochrome: scene.canvas.is_monochrome, ..palette }
}

/// The depth that a group is drawn at.
pub(crate) fn depth_of(scene: &Scene, position: usize, options: &Options) -> u32 {
    options.depth.or(scene.groups[position].style.depth).unwrap_or(match &scene.view {
        View::Follow(follow) if follow.member.0 == position => ENDLESS_DEPTH,
        _ => DEFAULT_DEPTH,
    })
}

fn lens(scene: &Scene, options: &Options, camera: &Camera) -> Lens {
    let exact = camera.precision().apply(|| {
        camera.world_from_view(options.size[1]).inverse().unwrap_or_else(Transform::identity)
    });
    let widest = scene.groups.iter().filter_map(|group| group.style.width).fold(16.0, f64::max);
    let half = glam::UVec2::from(options.size).as_dvec2() / 2.0;
    Lens {
        fast: exact.to_f64(),
        uniform_scale: if camera.is_upright() { exact.log_stretch().exp2() } else { 0.0 },
        log_pixel: -exact.log_stretch(),
        exact,
        log_reach: camera.log_reach() + options.aspect().max(1.0).log2(),
        window: crate::subdivision::window::Window { half }
            .grown(widest * options.scale / 2.0 + 2.0),
        skips_invisible: options.skips_invisible,
    }
}
