//! The picture, what the mouse does on it, and the marks that are laid over it.

use egui::{
    Align2, Color32, CursorIcon, Event, MouseWheelUnit, Painter, PointerButton, Pos2, Rect,
    Response, Sense, Shape, Stroke, Ui, Vec2,
};
use glam::DVec2;

use super::commands::Command;
use super::widgets::overlay;
use super::{Tab, UiState, style};
use crate::app::window::dragging::Role;
use crate::app::window::space::NetHandle;
use crate::display::cache::palette;
use crate::display::notation::typeset;
use crate::scene::style::Show;
use crate::subdivision::address::abbreviated;
use crate::subdivision::clip::ClipRect;
use crate::{Massic, Options};

/// log₂ of the zoom for one notch of the wheel, and how much Shift multiplies it.
const NOTCH_BITS: f64 = 0.25;
const FAST_FACTOR: f64 = 10.0;
const POINTS_PER_NOTCH: f32 = 50.0;

/// What is known of the cursor from the last frame.
#[derive(Debug, Default)]
pub(super) struct Hover {
    pub coordinates: String,
    cursor: Option<DVec2>,
    /// Where the drag in progress was last.
    dragged_to: Option<DVec2>,
    /// The control of a net that it moves.
    held: Option<NetHandle>,
}

/// Between the interface's points and the picture's view coordinates.
#[derive(Clone, Copy)]
struct Placement {
    center: Pos2,
    pixels_per_point: f32,
}

impl Placement {
    fn to_view(self, position: Pos2) -> DVec2 {
        let offset = (position - self.center) * self.pixels_per_point;
        DVec2::new(offset.x.into(), (-offset.y).into())
    }

    /// Where the cursor is, and where a drag started if one has just done so.
    fn pointer(self, ui: &Ui, response: &Response) -> [Option<DVec2>; 2] {
        let origin =
            ui.input(|input| input.pointer.press_origin()).filter(|_| response.drag_started());
        [response.interact_pointer_pos().or(response.hover_pos()), origin]
            .map(|at| Some(self.to_view(at?)))
    }

    fn to_screen(self, point: DVec2) -> Pos2 {
        self.center + Vec2::new(point.x as f32, -point.y as f32) / self.pixels_per_point
    }
}

impl UiState {
    pub(super) fn canvas(&mut self, ui: &mut Ui) {
        let (response, painter) =
            ui.allocate_painter(ui.available_size().max(Vec2::ZERO), Sense::CLICK | Sense::DRAG);
        let scale = ui.pixels_per_point();
        let (corner, end) =
            ((response.rect.min * scale).round(), (response.rect.max * scale).round());
        let size = [end.x - corner.x, end.y - corner.y]
            .map(|side| (side as u32).clamp(1, self.graphics.texture_side));
        let placed = |size: [u32; 2]| {
            Rect::from_min_size(corner / scale, Vec2::new(size[0] as f32, size[1] as f32) / scale)
        };
        let (rect, placement) =
            (placed(size), Placement { center: placed(size).center(), pixels_per_point: scale });
        self.session.options =
            Options { size, scale: f64::from(scale).clamp(0.1, 32.0), ..self.session.options };
        (self.canvas_origin, self.is_laid_out) = ([corner.x as u32, corner.y as u32], true);

        let [red, green, blue] =
            palette(self.session.scene(), &self.session.options).background.rgb;
        painter.rect_filled(rect, 0.0, Color32::from_rgb(red, green, blue));
        if let Some((id, size)) = self.graphics.picture {
            // The GPU leaves the picture's alpha at zero, so egui adds it to what is below.
            let mut mesh = egui::Mesh::default();
            mesh.add_colored_rect(placed(size), Color32::BLACK);
            painter.add(mesh);
            painter.image(
                id,
                placed(size),
                Rect::from_min_max(Pos2::ZERO, Pos2::new(1.0, 1.0)),
                Color32::WHITE,
            );
        }
        if self.session.scene().is_in_space() {
            self.use_pointer_in_space(ui, &response, &painter, placement);
        } else {
            self.use_pointer(ui, &response, placement);
            self.mark(ui, &painter, placement);
            self.overview(ui, rect);
        }
        self.performance(ui, rect);
        if let Some(placing) = self.session.placing.clone() {
            overlay(ui, "tool", rect, Align2::CENTER_TOP, |ui| {
                ui.horizontal(|ui| {
                    ui.label(format!("{}: click {}", placing.tool.name, placing.prompt()));
                    ui.button("Cancel").clicked().then(|| self.session.cancel_tool());
                });
            });
        } else if self.is_presenting
            && ui
                .input(|input| input.pointer.hover_pos())
                .is_some_and(|at| at.y < rect.top() + 48.0)
        {
            overlay(ui, "leave", rect, Align2::CENTER_TOP, |ui| {
                ui.button("Show the panels (Esc)")
                    .clicked()
                    .then(|| self.run(Command::Present, ui.ctx()));
            });
        }
    }

    fn use_pointer(&mut self, ui: &Ui, response: &Response, placement: Placement) {
        let modifiers = ui.input(|input| input.modifiers);
        let (session, snaps) = (&mut self.session, !modifiers.alt);
        let snaps = snaps && session.snaps;
        let [cursor, pressed] = placement.pointer(ui, response);
        if let Some(origin) = pressed {
            self.hover.dragged_to = Some(origin);
            if response.dragged_by(PointerButton::Primary) && session.placing.is_none() {
                session.press(origin);
            }
        }
        if let (Some(from), Some(to)) = (self.hover.dragged_to, cursor)
            && from != to
        {
            session.drag(from, to, snaps);
        }
        self.hover.dragged_to = cursor.filter(|_| response.dragged());
        let resting = cursor.filter(|_| !response.dragged());
        if std::mem::replace(&mut self.hover.cursor, resting) != resting {
            session.hover(resting, snaps);
            ui.ctx().request_repaint();
        }
        let Some(cursor) = cursor else { return self.hover.coordinates.clear() };
        let bits = wheel_bits(ui);
        if bits != 0.0 {
            session.zoom(cursor, bits);
        }
        let shows_tree = (self.tab == Tab::Tree && !self.is_presenting)
            || session.selection().is_some_and(|group| group.style.show.has(Show::Triangles));
        let is_on_handle = session.placing.is_none() && session.handle_at(cursor).is_some();
        self.hovered_node = resting
            .filter(|_| shows_tree && !is_on_handle && session.placing.is_none())
            .and_then(|at| session.node_at(at));
        match self.hovered_node.clone() {
            _ if response.clicked() && session.placing.is_some() => session.place(cursor, snaps),
            Some(path) if response.double_clicked() => session.dive_to(&path),
            _ if response.clicked() => {
                session.selected = session.group_at(cursor).or(session.selected)
            }
            _ => {}
        }
        ui.ctx().set_cursor_icon(match () {
            () if response.dragged() => CursorIcon::Grabbing,
            () if session.placing.is_some() => CursorIcon::Crosshair,
            () if is_on_handle => CursorIcon::Grab,
            () => CursorIcon::Default,
        });
        let place = session
            .camera()
            .map(|camera| camera.precision().apply(|| session.world_at(&camera, cursor)));
        self.hover.coordinates = place
            .map_or(String::new(), |at| format!("({}, {})", typeset(&at.x, 5), typeset(&at.y, 5)));
    }

    fn use_pointer_in_space(
        &mut self,
        ui: &Ui,
        response: &Response,
        painter: &Painter,
        placement: Placement,
    ) {
        let modifiers = ui.input(|input| input.modifiers);
        let (session, hover) = (&mut self.session, &mut self.hover);
        let is_panning = modifiers.shift || !response.dragged_by(PointerButton::Primary);
        let [cursor, pressed] = placement.pointer(ui, response);
        if let Some(origin) = pressed {
            (hover.dragged_to, hover.held) =
                (Some(origin), session.net_handle_at(origin).filter(|_| !is_panning));
        }
        match (hover.dragged_to.zip(cursor).filter(|(from, to)| from != to), hover.held) {
            (None, _) => {}
            (Some((_, to)), Some(handle)) => session.drag_control(handle, to),
            (Some((from, to)), None) if is_panning => session.slide_in_space(to - from, to, 0.0),
            (Some((from, to)), None) => session.orbit(to - from),
        }
        hover.dragged_to = cursor.filter(|_| response.dragged());
        hover.coordinates.clear();
        let Some(cursor) = cursor else { return };
        let bits = wheel_bits(ui);
        (bits != 0.0).then(|| session.zoom(cursor, bits));
        if response.dragged() {
            ui.ctx().set_cursor_icon(CursorIcon::Grabbing);
        } else if let Some(handle) = session.net_handle_at(cursor) {
            ui.ctx().set_cursor_icon(CursorIcon::Grab);
            painter.circle_filled(
                placement.to_screen(handle.position),
                10.0,
                style::accent(ui).gamma_multiply(0.3),
            );
        }
    }

    /// Draws the selection's handles, the tool's points and the hovered node.
    fn mark(&self, ui: &Ui, painter: &Painter, placement: Placement) {
        let (accent, session) = (style::accent(ui), &self.session);
        let clip_rect =
            ClipRect { half: glam::UVec2::from(session.options.size).as_dvec2() / 2.0 }.grown(20.0);
        let hovered = self
            .hover
            .cursor
            .and_then(|cursor| session.handle_at(cursor))
            .map(|handle| handle.position);
        for handle in session.handles().iter().filter(|handle| clip_rect.contains(handle.position))
        {
            let (at, is_hovered) =
                (placement.to_screen(handle.position), hovered == Some(handle.position));
            if !is_hovered && (self.is_presenting || session.selected != Some(handle.group)) {
                continue;
            }
            painter.circle_filled(
                at,
                10.0,
                accent.gamma_multiply(if is_hovered { 0.3 } else { 0.14 }),
            );
            if handle.role == Role::Shoulder {
                let corners = [Vec2::X, Vec2::Y, -Vec2::X, -Vec2::Y].map(|arm| at + arm * 6.0);
                painter.add(Shape::convex_polygon(
                    corners.into(),
                    ui.visuals().extreme_bg_color,
                    Stroke::new(1.6, accent),
                ));
            }
        }
        let clicked = session
            .placing
            .iter()
            .flat_map(|placing| &placing.spots)
            .filter_map(|spot| session.to_view(&spot.world));
        for point in clicked.filter(|point| clip_rect.contains(*point)) {
            painter.circle_filled(placement.to_screen(point), 4.5, accent);
        }
        let Some(path) = &self.hovered_node else { return };
        if let Some([a, b, c]) = session.triangle_of(path) {
            for [start, end] in [[a, b], [b, c], [c, a]].map(|ends| ends.map(Massic::point)) {
                for ends in clip_rect.clip(&start, &end) {
                    painter.line_segment(
                        ends.map(|end| placement.to_screen(end.into())),
                        Stroke::new(2.5, accent),
                    );
                }
            }
        }
        if let Some(cursor) = self.hover.cursor {
            let font = egui::TextStyle::Body.resolve(ui.style());
            let text = painter.layout_no_wrap(
                format!("{}, depth {}", abbreviated(path), path.len()),
                font,
                ui.visuals().text_color(),
            );
            let corner = (placement.to_screen(cursor) + Vec2::splat(18.0))
                .min(painter.clip_rect().max - text.size() - Vec2::splat(8.0));
            painter.rect(
                Rect::from_min_size(corner, text.size()).expand(5.0),
                4.0,
                ui.visuals().window_fill,
                ui.visuals().window_stroke,
                egui::StrokeKind::Inside,
            );
            painter.galley(corner, text, accent);
        }
    }
}

/// log₂ of the zoom that the wheel or a pinch asks for in this frame.
fn wheel_bits(ui: &Ui) -> f64 {
    let bits = |event: &Event| match event {
        Event::MouseWheel { unit, delta, modifiers, .. } => {
            // Some systems turn the wheel sideways while Shift is held.
            let turn = if modifiers.shift { delta.x + delta.y } else { delta.y };
            let notches =
                if *unit == MouseWheelUnit::Point { turn / POINTS_PER_NOTCH } else { turn };
            f64::from(notches) * NOTCH_BITS * if modifiers.shift { FAST_FACTOR } else { 1.0 }
        }
        Event::Zoom(factor) => f64::from(*factor).log2(),
        _ => 0.0,
    };
    ui.input(|input| input.raw.events.iter().map(bits).sum())
}
