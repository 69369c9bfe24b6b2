//! Many short lists in one array, such as the links out of each router.

use std::ops::{Index, IndexMut, Range};

/// A list for each of the groups from 0 up.
#[derive(Debug)]
pub struct Grouped<T> {
    /// Where each group begins in `items`, and at the end where the last one ends.
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Grouped<T> {
    /// Each of `entries` is a group and an item. The items of a group keep their order.
    pub fn new(group_count: usize, entries: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let mut starts = vec![0; group_count + 1];
        entries.clone().for_each(|(group, _)| starts[group + 1] += 1);
        (1..starts.len()).for_each(|group| starts[group] += starts[group - 1]);
        // The array is first filled with any one item, and each place is then overwritten.
        let filled = |(_, item)| vec![item; starts[group_count] as usize];
        let mut items = entries.clone().next().map(filled).unwrap_or_default();
        let mut next = starts.clone();
        for (group, item) in entries {
            items[next[group] as usize] = item;
            next[group] += 1;
        }
        Self { starts, items }
    }

    pub fn filtered(&self, keep: impl Fn(&&T) -> bool) -> Self {
        let (mut starts, mut items) = (vec![0], Vec::with_capacity(self.items.len()));
        for group in 0..self.group_count() {
            items.extend(self[group].iter().filter(&keep));
            starts.push(items.len() as u32);
        }
        Self { starts, items }
    }
}

impl<T> Grouped<T> {
    pub fn group_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The items of all groups.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    fn range(&self, group: usize) -> Range<usize> {
        self.starts[group] as usize..self.starts[group + 1] as usize
    }
}

impl<T> Index<usize> for Grouped<T> {
    type Output = [T];

    fn index(&self, group: usize) -> &[T] {
        &self.items[self.range(group)]
    }
}

impl<T> IndexMut<usize> for Grouped<T> {
    fn index_mut(&mut self, group: usize) -> &mut [T] {
        let range = self.range(group);
        &mut self.items[range]
    }
}
