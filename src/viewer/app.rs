//! The event loop's handler: from mouse and keys to the session.

use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::DVec2;
use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::{ElementState, MouseScrollDelta, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoopProxy};
use winit::keyboard::{Key, ModifiersState, NamedKey};
use winit::window::{CursorIcon, Window, WindowId};

use super::screen::Screen;
use super::session::Session;
use super::worker::{Finished, Wake, Worker};
use super::{Launch, ViewerError};
use crate::Backend;
use crate::cli::tell;
use crate::scene::view::View;

/// log₂ of the zoom for one notch of the wheel, and how much Shift multiplies it.
const NOTCH_BITS: f64 = 0.25;
const FAST_FACTOR: f64 = 10.0;
/// A picture that takes longer than this is announced in the title.
const PATIENCE: Duration = Duration::from_millis(300);

pub(super) struct App {
    session: Session,
    backend: Backend,
    verbose: bool,
    proxy: EventLoopProxy<Wake>,
    open: Option<(Screen, Worker)>,
    picture: Option<wgpu::TextureView>,
    title: String,
    /// In view coordinates.
    cursor: DVec2,
    is_pressed: bool,
    modifiers: ModifiersState,
    pub outcome: Result<(), ViewerError>,
}

impl App {
    pub fn new(
        Launch { scene, path, backend, verbose }: Launch,
        proxy: EventLoopProxy<Wake>,
    ) -> Self {
        Self {
            session: Session::new(scene, path),
            backend,
            verbose,
            proxy,
            open: None,
            picture: None,
            title: String::new(),
            cursor: DVec2::ZERO,
            is_pressed: false,
            modifiers: ModifiersState::empty(),
            outcome: Ok(()),
        }
    }

    fn open(&self, event_loop: &ActiveEventLoop) -> Result<(Screen, Worker), String> {
        let attributes = Window::default_attributes()
            .with_title("massic")
            .with_inner_size(LogicalSize::new(1280, 720));
        let window: Window =
            event_loop.create_window(attributes).map_err(|error| error.to_string())?;
        let screen: Screen = Screen::new(Arc::new(window), event_loop.owned_display_handle())?;
        let draws_on_gpu: bool = self.backend == Backend::Gpu
            || (self.backend == Backend::Auto && !screen.gpu.is_software());
        if self.verbose {
            tell(format_args!(
                "drawing on {}",
                if draws_on_gpu { screen.gpu.name() } else { "the CPU" }
            ));
        }
        let proxy: EventLoopProxy<Wake> = self.proxy.clone();
        let worker: Worker =
            Worker::spawn(screen.gpu.clone(), draws_on_gpu, move || drop(proxy.send_event(Wake)));
        Ok((screen, worker))
    }

    fn fail(&mut self, event_loop: &ActiveEventLoop, error: ViewerError) {
        self.outcome = Err(error);
        event_loop.exit();
    }

    fn speed(&self) -> f64 {
        if self.modifiers.shift_key() { FAST_FACTOR } else { 1.0 }
    }

    fn key(&mut self, event_loop: &ActiveEventLoop, key: Key<&str>) {
        let (speed, is_command) =
            (self.speed(), self.modifiers.control_key() || self.modifiers.super_key());
        let session: &mut Session = &mut self.session;
        match key {
            Key::Character("s") if is_command => session.save(),
            Key::Character("q") if is_command => event_loop.exit(),
            Key::Character("+" | "=" | "]") => session.change_depth(1),
            Key::Character("-" | "[") => session.change_depth(-1),
            Key::Named(NamedKey::ArrowUp) => session.change_depth(speed as i32),
            Key::Named(NamedKey::ArrowDown) => session.change_depth(-speed as i32),
            Key::Named(NamedKey::PageUp) => session.zoom(DVec2::ZERO, speed),
            Key::Named(NamedKey::PageDown) => session.zoom(DVec2::ZERO, -speed),
            Key::Named(NamedKey::Home) => session.restore_view(),
            Key::Character("f") => session.set_view(View::FITTED),
            Key::Character("t") => session.toggle_theme(),
            Key::Character("g") => session.toggle_grid(),
            Key::Character("h") => session.holds_curve = !session.holds_curve,
            _ => {}
        }
    }
}

impl ApplicationHandler<Wake> for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.open.is_none() {
            match self.open(event_loop) {
                Ok(open) => self.open = Some(open),
                Err(reason) => self.fail(event_loop, ViewerError::CannotOpen(reason)),
            }
        }
    }

    fn user_event(&mut self, event_loop: &ActiveEventLoop, _: Wake) {
        let Some((screen, worker)) = &mut self.open else { return };
        match worker.finished() {
            Some(Ok(Finished { shown, picture, time })) => {
                if self.verbose {
                    let [width, height]: [u32; 2] = shown.options.size;
                    tell(format_args!(
                        "picture {width}x{height} in {:.2} ms",
                        time.as_secs_f64() * 1e3
                    ));
                }
                (self.session.shown, self.picture) = (Some(shown), Some(picture));
                screen.window.request_redraw();
            }
            Some(Err(error)) => self.fail(event_loop, error.into()),
            None => {}
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some((screen, _)) = &mut self.open else { return };
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => event_loop.exit(),
            WindowEvent::RedrawRequested => {
                if let Some(Err(error)) =
                    self.picture.as_ref().map(|picture| screen.present(picture))
                {
                    self.fail(event_loop, error);
                }
            }
            WindowEvent::Occluded(false) => screen.window.request_redraw(),
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers = modifiers.state(),
            WindowEvent::CursorMoved { position, .. } => {
                let half: DVec2 = glam::UVec2::from(self.session.options.size).as_dvec2() / 2.0;
                let cursor: DVec2 = DVec2::new(position.x - half.x, half.y - position.y);
                let previous: DVec2 = std::mem::replace(&mut self.cursor, cursor);
                if self.is_pressed {
                    self.session.drag(previous, cursor);
                } else {
                    let is_on_handle: bool = self.session.handle_at(cursor).is_some();
                    screen.window.set_cursor(if is_on_handle {
                        CursorIcon::Grab
                    } else {
                        CursorIcon::Default
                    });
                }
            }
            WindowEvent::MouseInput { state, .. } => {
                self.is_pressed = state.is_pressed();
                if self.is_pressed {
                    self.session.press(self.cursor)
                } else {
                    self.session.release()
                }
            }
            WindowEvent::MouseWheel { delta, .. } => {
                let notches: f64 = match delta {
                    MouseScrollDelta::LineDelta(_, lines) => lines.into(),
                    MouseScrollDelta::PixelDelta(pixels) => pixels.y / 50.0,
                };
                self.session.zoom(self.cursor, notches * NOTCH_BITS * self.speed());
            }
            WindowEvent::PinchGesture { delta, .. } if delta > -1.0 => {
                self.session.zoom(self.cursor, (1.0 + delta).log2())
            }
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. }
                if event.state == ElementState::Pressed =>
            {
                self.key(event_loop, event.logical_key.as_ref());
            }
            _ => {}
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        let Some((screen, worker)) = &mut self.open else { return };
        if let Some(size) = screen.size() {
            self.session.resize(size, screen.window.scale_factor());
            if worker.busy_since.is_none()
                && let Some(request) = self.session.request()
            {
                worker.start(request);
            }
        }
        let deadline: Option<Instant> = worker.busy_since.map(|since| since + PATIENCE);
        let is_slow: bool = deadline.is_some_and(|deadline| deadline <= Instant::now());
        event_loop.set_control_flow(
            deadline.filter(|_| !is_slow).map_or(ControlFlow::Wait, ControlFlow::WaitUntil),
        );
        let title: String =
            format!("{}{}", if is_slow { "Working… " } else { "" }, self.session.title());
        if title != self.title {
            screen.window.set_title(&title);
            self.title = title;
        }
    }
}
