//! PCEP in three forms: typed messages, the objects that stand for them, and bytes.
//!
//! [`codec`] turns a typed [`Message`] into objects and back, and [`wire`] turns objects into
//! bytes and back. A typed message holds nothing that its bytes do not.

pub mod capture;
pub mod codec;
mod failure;
mod flags;
mod message;
mod reply;
mod request;
pub mod wire;

pub use failure::{ErrorCode, Inexact, Limit, NoPath, NoPathFlag};
pub use flags::{RpFlag, RpFlags};
pub use message::{
    AttemptId, CloseReason, DsList, HpceRole, JobId, JobTag, Message, Open, PcErr, RequestId,
};
pub use reply::{DrpcTarget, InterAsLink, PcRep, ReplyBody, RouteForm, Vspt};
pub use request::{
    AskedTransit, ForwardSearch, Options, PathRequest, PcReq, Position, Reentry, RequestBody,
    SharedSrlgs, StructureRequest, Unavailable, WaysAsked,
};
