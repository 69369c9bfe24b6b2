//! The work on one question, which may take the node several computations.
//!
//! It is written as an `async` function so that it reads from top to bottom. No runtime is involved:
//! its host polls it, hands its request to the node, and polls it again with the answer.

use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};

use super::answer::Answer;
use crate::net::service::Service;
use crate::pcep::Message;

pub struct Errand {
    asker: Asker,
    rest: Pin<Box<dyn Future<Output = Vec<Answer>> + Send>>,
}

/// An errand's way to the node.
#[derive(Clone)]
pub struct Asker {
    /// The reading of the file with which the errand began.
    pub service: Arc<dyn Service>,
    mailbox: Arc<Mutex<Mailbox>>,
}

#[derive(Default)]
struct Mailbox {
    request: Option<Message>,
    answer: Option<Answer>,
}

pub enum Step {
    /// What the node makes of this must be given to [`Errand::step`].
    Ask(Message),
    Done(Vec<Answer>),
}

impl Errand {
    pub fn new<F>(service: Arc<dyn Service>, work: impl FnOnce(Asker) -> F) -> Self
    where
        F: Future<Output = Vec<Answer>> + Send + 'static,
    {
        let asker = Asker { service, mailbox: Arc::default() };
        Self { rest: Box::pin(work(asker.clone())), asker }
    }

    /// Goes on until it needs the node or is done. At first there is no `answer`.
    pub fn step(&mut self, answer: Option<Answer>) -> Step {
        self.asker.mailbox().answer = answer;
        match self.rest.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(answers) => Step::Done(answers),
            Poll::Pending => {
                Step::Ask(self.asker.mailbox().request.take().expect("only `ask` waits"))
            }
        }
    }
}

impl Asker {
    pub async fn ask(&self, request: Message) -> Answer {
        self.mailbox().request = Some(request);
        std::future::poll_fn(|_| self.mailbox().answer.take().map_or(Poll::Pending, Poll::Ready))
            .await
    }

    fn mailbox(&self) -> MutexGuard<'_, Mailbox> {
        self.mailbox.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
