//! A host's part in being stateful. Searches read the ledger on other threads, so whatever changes
//! it waits as a *chore* until the pool is idle, and no further search begins meanwhile.

use super::Host;
use super::work::{Chore, Owner};
use crate::net::connection::{Ended, Turn};
use crate::net::question::{Form, Rejection, error_pdu};
use crate::net::stateful::{Order, delegates, have_room};
use crate::pce::node::{ConnectionId, Input, JobState};
use crate::pcep::ErrorCode;
use crate::pcep::wire::Pdu;

impl<S: JobState> Host<S> {
    pub(super) fn on_report(&mut self, connection: ConnectionId, pdu: Pdu, turn: Option<Turn>) {
        let Some(link) = self.links.get_mut(&connection) else { return };
        if link.is_stateful {
            self.chores.push_back(Chore::Report(connection, pdu, turn));
        } else if self.lsps.is_some() {
            let code = ErrorCode::NOT_STATEFUL;
            let why = Rejection::error(code, "it reports LSPs, though its Open is not stateful");
            return self.expel(connection, &why);
        } else if delegates(&pdu) {
            // The session stays up, as the router's requests can still be answered.
            if !std::mem::replace(&mut link.has_delegated, true) {
                let remote = link.remote;
                self.service
                    .note(format!("{remote} delegates an LSP, which needs `serve --stateful`"));
            }
            self.send(connection, error_pdu(&*self.service, [], ErrorCode::NOT_STATEFUL));
        }
        self.feed(connection, Input::Alive, || Ended::Disconnected);
    }

    /// Does one thing for the LSPs, and says whether there was one that can be done now.
    pub(super) fn tend_lsps(&mut self) -> bool {
        let Some(lsps) = self.lsps.as_mut().filter(|_| !self.is_stopping) else { return false };
        let service = &*self.service;
        lsps.now = self.now;
        if self.running > 0 {
            return false;
        }
        match self.chores.pop_front() {
            Some(Chore::Report(connection, pdu, _turn)) => {
                lsps.on_report(service, connection, &pdu)
            }
            Some(Chore::Error(connection, pdu, _turn)) => lsps.on_error(service, connection, &pdu),
            Some(Chore::Closed(connection)) => lsps.on_closed(service, connection),
            Some(Chore::Expire) => lsps.expire(service),
            Some(Chore::Done { owner: Owner::Lsps(placing), answers, reading, version }) => {
                lsps.finish(
                    service,
                    &placing,
                    Some(answers).filter(|_| reading == self.reading),
                    version,
                );
            }
            Some(Chore::Done { owner: Owner::Client(client), answers, reading, version }) => {
                if reading != self.reading
                    || version != lsps.version && !have_room(&*service.view(), &answers)
                {
                    self.begin(Owner::Client(client));
                    return true;
                }
                // A VSPT offers many paths, of which its receiver may use none.
                let owed = client
                    .question
                    .ids()
                    .zip(&answers)
                    .filter(|(id, it)| client.owed.contains(id) && !it.is_vspt);
                owed.for_each(|(_, answer)| lsps.hold(service, client.asking.address, answer));
                let reports = self.links.get(&client.connection).is_some_and(|it| it.is_stateful);
                self.reply(
                    &client,
                    &answers,
                    if reports { Form::Stateful } else { Form::Stateless },
                );
            }
            None => match lsps.next_placing(service) {
                Some(placing) => self.begin(Owner::Lsps(placing)),
                None => return false,
            },
        }
        let orders = self.lsps.as_mut().map(|lsps| std::mem::take(&mut lsps.orders));
        for order in orders.into_iter().flatten() {
            match order {
                Order::Send(connection, pdu) => self.send(connection, pdu),
                Order::Expel(connection, reason) => {
                    self.feed(connection, Input::Expelled, || Ended::Fault(reason.clone()));
                }
            }
        }
        true
    }
}
