//! A shared value that is made when it is first needed.

use std::sync::{Arc, RwLock};

/// A value that is made once. Unlike a `OnceLock` it never waits, as a forked child may inherit it
/// locked with nobody to release it. The value is then made again.
pub(crate) struct Memo<T: ?Sized>(RwLock<Option<Arc<T>>>);

impl<T: ?Sized> Memo<T> {
    pub(crate) fn new(value: Option<Arc<T>>) -> Self {
        Self(RwLock::new(value))
    }

    fn get(&self) -> Option<Arc<T>> {
        self.0.try_read().ok()?.clone()
    }

    pub(crate) fn get_or_make<E>(
        &self,
        make: impl FnOnce() -> Result<Arc<T>, E>,
    ) -> Result<Arc<T>, E> {
        if let Some(value) = self.get() {
            return Ok(value);
        }
        let value = make()?;
        Ok(match self.0.try_write() {
            Ok(mut kept) => Arc::clone(kept.get_or_insert(value)),
            Err(_) => value,
        })
    }
}

impl<T: ?Sized> Clone for Memo<T> {
    fn clone(&self) -> Self {
        Self::new(self.get())
    }
}

#[cfg(test)]
mod tests {
    use super::{Arc, Memo};

    #[test]
    fn a_value_is_made_once_and_a_held_lock_is_not_waited_for() {
        let memo = Memo::new(None);
        let ask = |value| *memo.get_or_make(|| Ok::<_, ()>(Arc::new(value))).unwrap();
        assert_eq!([ask(1), ask(2)], [1, 1]);
        std::mem::forget(memo.0.write());
        assert_eq!(ask(3), 3);
    }
}
