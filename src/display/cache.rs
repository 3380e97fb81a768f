//! Makes the display lists of a scene, and keeps what the next one can use again.

use std::sync::Arc;

use rayon::prelude::*;

use super::builder::DisplayListBuilder;
use super::camera::{Camera, precision_tier};
use super::fit::Extent;
use super::follow::FollowCamera;
use super::options::Options;
use super::overlay::{Corner, OverlayText};
use super::palette::Palette;
use super::primitive::{Primitive, ViewTransform};
use super::primitive_builder::{DrawSettings, PrimitiveBuilder};
use super::{DisplayList, grid, space};
use crate::geometry::{Arithmetic, Big, Precision, Transform};
use crate::scene::group::{Group, same_groups};
use crate::scene::style::DEFAULT_DEPTH;
use crate::scene::view::View;
use crate::scene::{Scene, SceneError};
use crate::subdivision::MAX_DEPTH;
use crate::subdivision::descent::Branch;

/// The depth of a followed curve that has none of its own: below any node that can be followed.
const ENDLESS_DEPTH: u32 = MAX_DEPTH + 16;
/// The trusted bits that a group must have beyond those that reach a pixel.
const SUBPIXEL_BITS: f64 = 24.0;

const GROUPS_PER_TASK: usize = 128;

/// A visible node of an arc.
#[derive(Clone, Debug)]
pub(crate) struct VisibleNode {
    /// The group's position in the scene.
    pub group: usize,
    /// Whether it is in the tree that the group's addresses refer to.
    pub is_first_arc: bool,
    pub node: Branch<f64>,
}

/// One group's primitives, at the highest precision that a view has needed.
#[derive(Debug)]
struct CachedGroup {
    base: Arc<Group>,
    settings: DrawSettings,
    precision: Precision,
    primitives: Vec<Primitive>,
    notes: Vec<OverlayText>,
    /// Whether every primitive is in `f64` in the current view.
    is_fast: bool,
}

#[derive(Debug, Default)]
pub(crate) struct SceneCache {
    groups: Vec<Option<CachedGroup>>,
    extent: Option<(Vec<Arc<Group>>, Extent)>,
    follower: Option<FollowCamera>,
    /// Those of the last display list.
    view: Option<ViewTransform>,
}

impl SceneCache {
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
                let follower = FollowCamera::renewed(self.follower.take(), scene, follow)?;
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

    pub fn draw(&mut self, scene: &Scene, options: &Options) -> Result<DisplayList, SceneError> {
        let palette = palette(scene, options);
        let mut builder = DisplayListBuilder::new(options.size, options.scale, palette);
        builder.shapes = options.is_vector.then(Vec::new);
        let (solids, readout) = if scene.is_in_space() {
            self.groups.clear();
            (space::draw(&mut builder, scene, options), Vec::new())
        } else {
            (Vec::new(), self.draw_plane(&mut builder, scene, options)?)
        };
        if options.has_text {
            let mut notes = vec![OverlayText {
                text: scene.canvas.caption.clone(),
                color: palette.ink,
                em: 20.0,
            }];
            notes.extend(
                self.groups.iter().flatten().flat_map(|cached| cached.notes.iter().cloned()),
            );
            builder.panel(Corner::Left, &notes);
            builder.panel(Corner::Right, if scene.canvas.readout { &readout } else { &[] });
            for (text, opacity) in scene.canvas.subtitles.iter().rev() {
                builder.subtitle(text, *opacity);
            }
            builder.place_labels();
        }
        Ok(DisplayList { solids, ..builder.finish() })
    }

    /// Draws a scene that has no surface, and returns its readout.
    fn draw_plane(
        &mut self,
        builder: &mut DisplayListBuilder,
        scene: &Scene,
        options: &Options,
    ) -> Result<Vec<OverlayText>, SceneError> {
        let (camera, mut readout) = self.camera(scene, options)?;
        let view = self.prepare(scene, options, &camera)?;
        if scene.canvas.grid && camera.is_upright() {
            readout.extend(camera.precision().apply(|| grid::draw(builder, &camera)));
        }
        let draw = |groups: &[Option<CachedGroup>]| -> DisplayListBuilder {
            let mut own = builder.blank();
            for cached in groups.iter().flatten() {
                cached.precision.apply(|| {
                    cached.primitives.iter().for_each(|primitive| primitive.draw(&mut own, &view))
                });
            }
            own
        };
        let drawn: Vec<DisplayListBuilder> =
            self.groups.par_chunks(GROUPS_PER_TASK).map(draw).collect();
        drawn.into_iter().for_each(|own| builder.absorb(own));
        self.view = Some(view);
        Ok(readout
            .into_iter()
            .map(|text| OverlayText { text, color: builder.palette.ink, em: 15.0 })
            .collect())
    }

    /// The visible nodes of the arcs in the last display list, in its view coordinates.
    #[cfg(feature = "cli")]
    pub fn visible_nodes(&self) -> Vec<VisibleNode> {
        let mut visible_nodes = Vec::new();
        for (cached, view) in self.groups.iter().flatten().zip(self.view.iter().cycle()) {
            for (index, primitive) in
                cached.primitives.iter().filter(|primitive| primitive.is_arc()).enumerate()
            {
                let visible = |seed: &Branch<f64>| VisibleNode {
                    group: cached.settings.position,
                    is_first_arc: index == 0,
                    node: seed.clone(),
                };
                primitive.with_frontier(view, |frontier| {
                    visible_nodes.extend(frontier.open.iter().map(visible))
                });
            }
        }
        visible_nodes
    }

    /// Brings every group's primitives up to date, and walks those that need more than `f64`.
    fn prepare(
        &mut self,
        scene: &Scene,
        options: &Options,
        camera: &Camera,
    ) -> Result<ViewTransform, SceneError> {
        let view = view(scene, options, camera);
        let palette = palette(scene, options);
        self.groups.resize_with(scene.groups.len(), || None);
        let mut slow = Vec::new();
        for (position, slot) in self.groups.iter_mut().enumerate() {
            let growth =
                if options.depth.is_none() { scene.groups[position].style.growth } else { 0.0 };
            let settings = DrawSettings {
                palette,
                position,
                depth: depth_of(scene, position, options),
                growth,
            };
            slot.take_if(|cached| {
                !Arc::ptr_eq(&cached.base, &scene.groups[position]) || cached.settings != settings
            });
            if !slot.as_ref().is_some_and(|cached| {
                cached.is_fast && cached.primitives.iter().all(|primitive| primitive.is_fast(&view))
            }) {
                slow.push((slot, settings));
            }
        }
        let prepare =
            |(slot, settings): (&mut Option<CachedGroup>, DrawSettings)| -> Result<(), SceneError> {
                let cached = slot.get_or_insert_with(|| {
                    CachedGroup::new(scene, &scene.groups[settings.position], settings)
                });
                let needed = cached
                    .primitives
                    .iter()
                    .map(|primitive| primitive.bits_needed(&view))
                    .fold(0.0, f64::max)
                    + SUBPIXEL_BITS;
                if needed > cached.precision.trusted as f64 {
                    let precise =
                        scene.precise_group(settings.position, precision_tier(needed + 64.0))?;
                    *cached = CachedGroup::new(scene, &precise, settings);
                }
                let precision = cached.precision;
                cached.is_fast = cached.primitives.iter().all(|primitive| primitive.is_fast(&view));
                let walk = |primitive: &mut Primitive| {
                    precision.apply(|| primitive.prepare(&view, precision.trusted))
                };
                cached.primitives.par_iter_mut().with_min_len(16).for_each(walk);
                Ok(())
            };
        slow.into_par_iter().try_for_each(prepare)?;
        Ok(view)
    }
}

impl CachedGroup {
    fn new(scene: &Scene, group: &Group, settings: DrawSettings) -> Self {
        let PrimitiveBuilder { primitives, notes, .. } =
            group.precision.apply(|| PrimitiveBuilder::of(group, settings));
        Self {
            base: scene.groups[settings.position].clone(),
            settings,
            precision: group.precision,
            primitives,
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

fn view(scene: &Scene, options: &Options, camera: &Camera) -> ViewTransform {
    let exact = camera.precision().apply(|| {
        camera.world_from_view(options.size[1]).inverse().unwrap_or_else(Transform::identity)
    });
    let widest = scene.groups.iter().filter_map(|group| group.style.width).fold(16.0, f64::max);
    let half = glam::UVec2::from(options.size).as_dvec2() / 2.0;
    ViewTransform {
        fast: exact.to_f64(),
        uniform_scale: if camera.is_upright() { exact.log_stretch().exp2() } else { 0.0 },
        log_pixel: -exact.log_stretch(),
        exact,
        log_reach: camera.log_reach() + options.aspect().max(1.0).log2(),
        clip_rect: crate::subdivision::clip::ClipRect { half }
            .grown(widest * options.scale / 2.0 + 2.0),
        skips_invisible: options.skips_invisible,
    }
}
