//! The event loop's handler: it runs the interface, feeds the worker, and mends the graphics.

use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoopProxy};
use winit::window::{Window, WindowId};

use super::screen::Screen;
use super::ui::{Graphics, Intent, UiState};
use super::worker::{Finished, RenderThread, Wake};
use super::{Launch, ViewerError};
use crate::app::terminal::tell;
use crate::editor::Editor;
use crate::{Backend, RenderError};

/// A picture that takes longer than this is announced.
const PATIENCE: Duration = Duration::from_millis(300);
/// How often the file is looked at, and the copy for recovery brought up to date.
const WATCH_PERIOD: Duration = Duration::from_millis(400);
/// Graphics that fail this many times with no picture in between are given up.
const MAX_REBUILDS: u32 = 3;

pub(super) struct App {
    ui_state: UiState,
    backend: Backend,
    verbose: bool,
    proxy: EventLoopProxy<Wake>,
    open: Option<(Screen, RenderThread)>,
    title: String,
    rebuilds: u32,
    next_watch: Instant,
    next_repaint: Option<Instant>,
    pub outcome: Result<(), ViewerError>,
}

impl App {
    pub fn new(
        Launch { scene, path, backend, verbose, is_presenting }: Launch,
        proxy: EventLoopProxy<Wake>,
    ) -> Self {
        Self {
            ui_state: UiState::new(
                Editor::new(scene, path),
                is_presenting,
                &crate::editor::recovery::folder(),
            ),
            backend,
            verbose,
            proxy,
            open: None,
            title: String::new(),
            rebuilds: 0,
            next_watch: Instant::now(),
            next_repaint: None,
            outcome: Ok(()),
        }
    }

    /// Puts new graphics on a window.
    fn attach(&mut self, event_loop: &ActiveEventLoop, window: Arc<Window>) -> Result<(), String> {
        let screen = Screen::new(window, event_loop.owned_display_handle())?;
        let on_gpu = self.backend == Backend::Gpu
            || (self.backend == Backend::Auto && !screen.gpu.is_software());
        if self.verbose {
            tell(format_args!("drawing on {}", if on_gpu { screen.gpu.name() } else { "the CPU" }));
        }
        let waker = || {
            let proxy = self.proxy.clone();
            move || drop(proxy.send_event(Wake))
        };
        let (wake, main_thread) = (waker(), std::thread::current().id());
        screen.context.set_request_repaint_callback(move |_| {
            if std::thread::current().id() != main_thread {
                wake();
            }
        });
        let worker = RenderThread::spawn(screen.gpu.clone(), waker());
        self.ui_state.attach(&screen.context, Graphics::new(&screen.gpu, on_gpu));
        screen.window.request_redraw();
        self.open = Some((screen, worker));
        Ok(())
    }

    /// Deals with a failure to draw. The scene is never lost to one.
    fn mend(&mut self, event_loop: &ActiveEventLoop, error: RenderError) {
        if !matches!(error, RenderError::Gpu(_)) {
            return self.ui_state.editor.status.complain(error);
        }
        let Some(window) = self.open.take().map(|(screen, _)| screen.window) else { return };
        self.rebuilds += 1;
        let rebuilt = if self.rebuilds > MAX_REBUILDS {
            Err(error.to_string())
        } else {
            self.attach(event_loop, window)
        };
        match rebuilt {
            Ok(()) => self.ui_state.editor.status.tell("The graphics were restarted"),
            Err(reason) => {
                self.ui_state.close();
                self.outcome = Err(ViewerError::Failed(reason));
                event_loop.exit();
            }
        }
    }

    fn redraw(&mut self, event_loop: &ActiveEventLoop) {
        let Some((screen, _)) = self.open.as_mut().filter(|(screen, _)| screen.size().is_some())
        else {
            return;
        };
        self.ui_state.graphics.picture = screen
            .picture
            .as_ref()
            .map(|(id, view)| (*id, [view.texture().width(), view.texture().height()]));
        let outcome = screen.present(|ui| self.ui_state.show(ui));
        if std::mem::take(&mut self.ui_state.graphics.wants_restart) {
            screen.gpu.device.destroy();
            return self.mend(event_loop, RenderError::Gpu("restarted on request".into()));
        }
        match outcome {
            Ok(delay) => self.next_repaint = Instant::now().checked_add(delay),
            Err(error) => self.mend(event_loop, error),
        }
    }
}

impl ApplicationHandler<Wake> for App {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.open.is_some() {
            return;
        }
        let attributes = Window::default_attributes()
            .with_title("massic")
            .with_inner_size(LogicalSize::new(1280, 720));
        let window = event_loop.create_window(attributes).map_err(|error| error.to_string());
        if let Err(reason) = window.and_then(|window| self.attach(event_loop, Arc::new(window))) {
            self.outcome = Err(ViewerError::CannotOpen(reason));
            event_loop.exit();
        }
    }

    fn user_event(&mut self, event_loop: &ActiveEventLoop, _: Wake) {
        let Some((screen, worker)) = &mut self.open else { return };
        screen.window.request_redraw();
        match worker.finished() {
            Some(Ok(Finished { shown, picture, cost })) => {
                if self.verbose {
                    let ([width, height], [x, y]) =
                        (shown.options.size, self.ui_state.canvas.origin);
                    tell(format_args!(
                        "picture {width}x{height} at {x},{y} in {:.2?}",
                        cost.total()
                    ));
                }
                screen.set_picture(picture);
                self.ui_state.graphics.record(cost);
                (self.ui_state.editor.viewport.shown, self.rebuilds) = (Some(shown), 0);
            }
            Some(Err(error)) => self.mend(event_loop, error),
            None => {}
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some((screen, _)) = &mut self.open else { return };
        match event {
            WindowEvent::RedrawRequested => return self.redraw(event_loop),
            WindowEvent::Destroyed => return event_loop.exit(),
            WindowEvent::CloseRequested => self.ui_state.intend(Intent::Quit),
            _ => {}
        }
        if screen.input.on_window_event(&screen.window, &event).repaint
            || event == WindowEvent::CloseRequested
        {
            screen.window.request_redraw();
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        let Some((screen, worker)) = &mut self.open else { return };
        if self.ui_state.has_quit() {
            return event_loop.exit();
        }
        let now = Instant::now();
        let mut is_stale = self.next_repaint.take_if(|due| *due <= now).is_some();
        if self.next_watch <= now {
            is_stale |= self.ui_state.watch();
            self.next_watch = now + WATCH_PERIOD;
        }
        if worker.busy_since.is_none()
            && let Some(request) = self.ui_state.request()
        {
            worker.start(request);
        }
        let is_slow = worker.busy_since.is_some_and(|since| since.elapsed() > PATIENCE);
        if std::mem::replace(&mut self.ui_state.graphics.is_slow, is_slow) != is_slow || is_stale {
            screen.window.request_redraw();
        }
        event_loop.set_control_flow(ControlFlow::WaitUntil(
            self.next_repaint.map_or(self.next_watch, |due| due.min(self.next_watch)),
        ));
        let title =
            format!("{}{}", if is_slow { "Working… " } else { "" }, self.ui_state.editor.title());
        if title != self.title {
            screen.window.set_title(&title);
            self.title = title;
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // The clipboard and the surface must go while the display is still connected.
        self.open = None;
        self.ui_state.close();
    }
}
