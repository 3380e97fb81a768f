//! TikZ: a file that compiles on its own, and that a document can `\input`.

use std::io;

use glam::DVec2;

use super::paths::{PathCommand, segments};
use super::{Figure, Output, rounded};
use crate::display::font;
use crate::display::notation::{SUBSCRIPTS, SUPERSCRIPTS};
use crate::display::vector::{VectorGeometry, VectorShape};
use crate::display::z_layer::ZLayer;
use crate::model::color::Color;

/// TeX's lengths end at 16,383 points, so a larger picture is scaled down to this.
const LONGEST_SIDE: f64 = 8000.0;

const SYMBOLS: &str = "α\\alpha β\\beta γ\\gamma δ\\delta ε\\varepsilon ζ\\zeta η\\eta θ\\theta ι\\iota \
    κ\\kappa λ\\lambda μ\\mu ν\\nu ξ\\xi π\\pi ρ\\rho σ\\sigma τ\\tau υ\\upsilon φ\\varphi χ\\chi ψ\\psi \
    ω\\omega Γ\\Gamma Δ\\Delta Θ\\Theta Λ\\Lambda Ξ\\Xi Π\\Pi Σ\\Sigma Φ\\Phi Ψ\\Psi Ω\\Omega −- ×\\times \
    ·\\cdot ±\\pm ≈\\approx ≠\\neq ≤\\leq ≥\\geq ∞\\infty →\\to ′' ″'' °^\\circ √\\surd ⟂\\perp ∠\\angle ∈\\in \
    ‖\\| ½\\frac12 ¼\\frac14 ¾\\frac34 ⁿ^n ₙ_n ᵢ_i ₖ_k << >> || \\\\backslash {\\{ }\\} ~\\sim";
/// Letters past ASCII that LaTeX sets with its default fonts.
const ACCENTED: &str = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿ\
    ĀāĂăĆćČčĎďĒēĚěĞğİıŁłŃńŇňŐőŒœŘřŚśŞşŠšŤťŮůŰűŸŹźŻżŽž‘’“”–—";

/// Text that LaTeX prints and never runs. A letter that its fonts lack becomes its code.
fn typeset(text: &str) -> String {
    let script = |alphabet: &str, letter: char| {
        "0123456789-".chars().nth(alphabet.chars().position(|own| own == letter)?)
    };
    let letter = |letter: char| match letter {
        '#' | '%' | '&' | '_' => format!("\\{letter}"),
        '$' | '^' => format!("{{\\char{}}}", u32::from(letter)),
        '"' => "{\\ttfamily\\char34}".into(),
        '`' | '-' => format!("{{{letter}}}"),
        '…' => "\\dots{}".into(),
        _ if letter.is_whitespace() => " ".into(),
        _ if let Some(digit) = script(SUBSCRIPTS, letter) => format!("$_{{\\mathsf{{{digit}}}}}$"),
        _ if let Some(digit) = script(SUPERSCRIPTS, letter) => {
            format!("$^{{\\mathsf{{{digit}}}}}$")
        }
        _ if let Some(name) = SYMBOLS.split(' ').find_map(|entry| entry.strip_prefix(letter)) => {
            format!("${name}$")
        }
        _ if letter.is_ascii_graphic() || ACCENTED.contains(letter) => letter.into(),
        _ => format!("[U+{:04X}]", u32::from(letter)),
    };
    text.chars().map(letter).collect()
}

fn paint(color: Color) -> String {
    let [red, green, blue] = color.rgb;
    let opacity =
        (color.alpha < 1.0).then(|| format!(", opacity={}", rounded(color.alpha.into(), 3)));
    format!("color={{rgb,255:red,{red};green,{green};blue,{blue}}}{}", opacity.unwrap_or_default())
}

/// Turns view coordinates into points from the bottom left corner.
struct Paper {
    half: DVec2,
    unit: f64,
}

pub(super) fn write(figure: &Figure<'_>, output: Output<'_>) -> io::Result<()> {
    let paper = Paper {
        half: figure.size / 2.0,
        unit: (LONGEST_SIDE / figure.size.max_element()).min(1.0),
    };
    let [width, height] = figure.size.to_array().map(|side| paper.length(side));
    writeln!(output, "% {}", figure.title_line())?;
    // LaTeX disarms \@nodocument when the document begins. With no \topskip at all, it adds a page.
    writeln!(
        output,
        r"% Compile this file on its own, or load tikz and write \resizebox{{\linewidth}}{{!}}{{\input{{FILE}}}}.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\massicbegin{{}}\def\massicend{{}}%
\else
  \def\massicbegin{{\RequirePackage{{fix-cm}}\documentclass{{article}}\usepackage{{tikz}}%
    \usepackage[papersize={{{width},{height}}},margin=0pt,noheadfoot]{{geometry}}\pagestyle{{empty}}%
    \begin{{document}}\topskip=0.01pt\vbox to 0pt\bgroup\hbox to 0pt\bgroup}}%
  \def\massicend{{\hss\egroup\vss\egroup\end{{document}}}}%
\fi
\massicbegin
\begin{{tikzpicture}}[x=1bp, y=1bp, line cap=round, line join=round, inner sep=0pt]
\clip (0,0) rectangle ({width},{height});"
    )?;
    if figure.background.alpha > 0.0 {
        writeln!(
            output,
            "\\fill[{}] (0,0) rectangle ({width},{height});",
            paint(figure.background)
        )?;
    }
    // TikZ cannot stroke letters.
    for (name, shapes) in figure.layers().filter(|(_, shapes)| shapes[0].z_layer != ZLayer::Halos) {
        writeln!(output, "% {name}")?;
        shapes.iter().try_for_each(|shape| writeln!(output, "{}", paper.command(shape)))?;
    }
    writeln!(output, "\\end{{tikzpicture}}%\n\\massicend")
}

impl Paper {
    fn length(&self, pixels: f64) -> String {
        format!("{}bp", rounded(pixels * self.unit, 3))
    }

    fn point(&self, point: DVec2) -> String {
        let DVec2 { x, y } = (point + self.half) * self.unit;
        format!("({},{})", rounded(x, 3), rounded(y, 3))
    }

    fn command(&self, shape: &VectorShape) -> String {
        let (color, width) = (paint(shape.color), self.length(shape.width));
        let step = |segment: &PathCommand| match *segment {
            PathCommand::Move(to) => format!("\n  {}", self.point(to)),
            PathCommand::Line(to) => format!("\n  -- {}", self.point(to)),
            PathCommand::Cubic([a, b, c]) => format!(
                "\n  .. controls {} and {} .. {}",
                self.point(a),
                self.point(b),
                self.point(c)
            ),
            PathCommand::Close => " -- cycle".into(),
        };
        let path = || segments(&shape.geometry).iter().map(step).collect::<String>();
        match &shape.geometry {
            VectorGeometry::Text { text, origin, .. } => {
                // The document's font has other widths, so a label keeps its middle.
                let (anchor, share) =
                    if shape.z_layer == ZLayer::Notes { ("base west", 0.0) } else { ("base", 0.5) };
                let at = self.point(*origin + DVec2::X * share * font::width(text, shape.width));
                let font = format!("\\fontsize{{{width}}}{{{width}}}\\sffamily");
                format!(
                    "\\node[{color}, anchor={anchor}, font={font}] at {at} {{{}}};",
                    typeset(text)
                )
            }
            VectorGeometry::Polygons(_) => format!("\\fill[{color}]{};", path()),
            _ => format!("\\draw[{color}, line width={width}]{};", path()),
        }
    }
}
