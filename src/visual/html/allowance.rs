//! How much of a trace a page holds. FSPC on a large network sends thousands of messages, each
//! with the whole candidate list, which no browser could show and no reader would step through.

#[derive(Clone, Copy)]
pub struct Allowance {
    messages: usize,
    /// Of those messages on the wire, which is a fair measure of the work of describing them.
    bytes: usize,
}

impl Allowance {
    /// The share of one of a page's `runs`.
    pub fn for_one_of(runs: usize) -> Self {
        let runs = runs.max(1);
        Self {
            messages: (8_000 / runs).clamp(100, 3_000),
            bytes: (96_000_000 / runs).min(16_000_000),
        }
    }

    /// The indexes of all `count` messages, or of the first and the last if they are too much.
    pub fn keep(self, count: usize, size: impl Fn(usize) -> usize) -> Vec<usize> {
        let fitting = |indexes: &mut dyn Iterator<Item = usize>, fifths: usize| {
            let mut bytes = 0;
            let has_room = |&index: &usize| {
                let had_room = bytes < self.bytes * fifths / 5;
                bytes += size(index);
                had_room
            };
            indexes.take(self.messages * fifths / 5).take_while(has_room).count()
        };
        let head = fitting(&mut (0..count), 4);
        let tail = fitting(&mut (head..count).rev(), 1);
        (0..head).chain(count - tail..count).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trace_too_long_or_too_heavy_keeps_its_start_and_its_end() {
        let allowance = Allowance { messages: 5, bytes: 100 };
        assert_eq!(allowance.keep(5, |_| 1), [0, 1, 2, 3, 4]);
        assert_eq!(allowance.keep(100, |_| 1), [0, 1, 2, 3, 99]);
        assert_eq!(allowance.keep(100, |_| 50), [0, 1, 99]);
    }
}
