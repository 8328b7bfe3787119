"""Just enough SVG for a notebook's pictures. Text stays text, whatever it holds."""

from base64 import b64encode
from html import escape

import numpy as np

from viewer.arrays import Array
from viewer.scene import palette
from viewer.scene.palette import Color


def css_color(color: Color) -> str:
    """Return the colour's light-theme shade as #rrggbb.

    Each picture has a white background of its own, so that shade suits a dark page too.
    """
    red, green, blue, _ = (
        round(255 * channel) for channel in palette.color_for_theme(color, "light")
    )
    return f"#{red:02x}{green:02x}{blue:02x}"


def element(tag: str, content: str = "", /, **attributes: object) -> str:
    """Return an element, with its text and attributes escaped. `font_size` becomes font-size."""
    attribute_text = ""
    for name, value in attributes.items():
        formatted = f"{value:.2f}" if isinstance(value, float) else str(value)
        attribute_text += f' {name.replace("_", "-")}="{escape(formatted)}"'
    return f"<{tag}{attribute_text}>{escape(content)}</{tag}>"


def line(points: Array, color: Color, width: float = 1.5, **attributes: object) -> str:
    """Return a <path> through (n, 2) points. NaN breaks it, and a lone point is drawn as a dot."""
    is_finite = np.isfinite(points.sum(axis=1))
    follows_finite = np.r_[False, is_finite[:-1]]
    commands = (
        f"L{x:.1f} {y:.1f}" if continues else f"M{x:.1f} {y:.1f}h0"
        for (x, y), continues in zip(
            points[is_finite].tolist(), follows_finite[is_finite], strict=True
        )
    )
    path = "".join(commands)
    stroke = css_color(color)
    return element("path", d=path, stroke=stroke, stroke_width=width, fill="none", **attributes)


def text(
    x: float, y: float, content: str, color: Color, anchor: str = "middle", **attributes: object
) -> str:
    """Return a <text> whose baseline is at y, and whose start, middle or end is at x."""
    fill = css_color(color)
    return element(
        "text", content, x=float(x), y=float(y), fill=fill, text_anchor=anchor, **attributes
    )


def image(elements: list[str], width: int, height: int, alt_text: str) -> str:
    """Return the elements as an HTML <img>, which a notebook keeps even if it strips inline SVG."""
    background = element("rect", width=width, height=height, rx=6, fill="white")
    drawing = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
        'font-family="system-ui, sans-serif" font-size="11" stroke-linecap="round" '
        f'stroke-linejoin="round">{background}{"".join(elements)}</svg>'
    )
    url = data_url("image/svg+xml", drawing.encode())
    return f'<img src="{url}" width="{width}" alt="{escape(alt_text)}" style="max-width:100%">'


def data_url(media_type: str, content: bytes) -> str:
    """Return a URL that holds the content itself, in base 64."""
    return f"data:{media_type};base64,{b64encode(content).decode()}"
