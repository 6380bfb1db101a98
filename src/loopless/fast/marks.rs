//! A set of node numbers that is changed and tested by ranges, most of them short, some huge.

use std::ops::Range;

#[derive(Default)]
pub(super) struct Marks(Vec<u64>);

/// A range that is not empty, as its first and last words, and its bits in each of the two.
#[inline]
fn words(Range { start, end }: Range<usize>) -> (usize, usize, u64, u64) {
    debug_assert!(start < end);
    let (first, last) = (start / 64, (end - 1) / 64);
    let (low, high) = (u64::MAX << (start % 64), u64::MAX >> (63 - (end - 1) % 64));
    if first == last { (first, last, low & high, low & high) } else { (first, last, low, high) }
}

impl Marks {
    #[inline]
    pub(super) fn contains(&self, number: usize) -> bool {
        self.0.get(number / 64).is_some_and(|word| word >> (number % 64) & 1 == 1)
    }

    #[inline]
    pub(super) fn set(&mut self, numbers: Range<usize>, is_marked: bool) {
        if numbers.is_empty() {
            return;
        }
        let (first, last, low, high) = words(numbers);
        if last >= self.0.len() {
            self.0.resize(2 * last + 16, 0);
        }
        let fill = if is_marked { u64::MAX } else { 0 };
        self.0[first] = self.0[first] & !low | fill & low;
        self.0[last] = self.0[last] & !high | fill & high;
        if first + 1 < last {
            self.0[first + 1..last].fill(fill);
        }
    }

    /// The least number in the range that is marked.
    #[inline]
    pub(super) fn first(&self, numbers: Range<usize>) -> Option<usize> {
        if numbers.is_empty() {
            return None;
        }
        let (first, last, low, high) = words(numbers);
        self.0.iter().enumerate().take(last + 1).skip(first).find_map(|(index, &word)| {
            let word = if index == first { word & low } else { word };
            let word = if index == last { word & high } else { word };
            (word != 0).then(|| 64 * index + word.trailing_zeros() as usize)
        })
    }

    /// All the numbers in the range that are marked, in order.
    #[inline]
    pub(super) fn among(&self, numbers: Range<usize>) -> impl Iterator<Item = usize> {
        let end = numbers.end;
        std::iter::successors(self.first(numbers), move |last| self.first(last + 1..end))
    }

    /// Whether any number in the range is marked. The range must not be empty.
    #[inline]
    pub(super) fn contains_any(&self, numbers: Range<usize>) -> bool {
        let (first, last, low, high) = words(numbers);
        let word = |index: usize| self.0.get(index).copied().unwrap_or(0);
        word(first) & low | word(last) & high != 0
            || (first + 1..last).any(|index| word(index) != 0)
    }
}

#[cfg(test)]
mod tests {
    use super::Marks;

    #[test]
    fn ranges_of_any_length_act_as_single_marks_do() {
        let mut rng = fastrand::Rng::with_seed(0);
        let (mut marks, mut flags) = (Marks::default(), [false; 3000]);
        let mut range = || {
            let (start, longest) = (rng.usize(..2000), [3, 70, 1000][rng.usize(..3)]);
            start..start + rng.usize(1..longest)
        };
        for round in 0..4000 {
            let (changed, asked) = (range(), range());
            // Mostly clearing, and marking little, leaves lone marks deep inside long ranges.
            let is_marked = round % 3 == 0;
            let changed = if is_marked && round % 60 > 0 {
                changed.start..changed.start + 1
            } else {
                changed
            };
            flags[changed.clone()].fill(is_marked);
            marks.set(changed, is_marked);
            assert_eq!(marks.contains(asked.start), flags[asked.start]);
            assert_eq!(marks.first(asked.clone()), asked.clone().find(|&number| flags[number]));
            assert_eq!(marks.contains_any(asked.clone()), flags[asked].contains(&true));
        }
    }
}
