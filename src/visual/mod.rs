//! Pictures, plots and the page: the renderers that draw.

pub mod dot;
pub mod html;
pub mod mermaid;
mod picture;
pub mod plot;
pub mod svg;
mod timeline;
