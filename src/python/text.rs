//! The tokeniser, for `kpaths.read`.
//!
//! `PyO3` panics where it cannot make a list, a tuple or an array's owner. So lists grow by `append`,
//! and `check_room` comes before the others.

use numpy::{Element, IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString};

use super::convert::{array_of, copy};
use super::detached::{Breather, interruptibly};
use crate::memory::check_room;
use crate::text::cells::Column;
use crate::text::encoder::Encoder;
use crate::text::numbers::Numbers;
use crate::text::rows::{Fault, Rows, Syntax};
use crate::text::sample::visit_rows;

type Array<'py, T> = Bound<'py, PyArray1<T>>;
type List<'py> = Bound<'py, PyList>;
type TakenRows<'py> = (List<'py>, Array<'py, u64>, Array<'py, usize>, Option<u64>);

/// How many strings are made between two looks for a signal.
const STEP: usize = 1 << 16;

pub(super) fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Cells>()?;
    module.add_class::<Tokenizer>()?;
    module.add_function(wrap_pyfunction!(count_lines, module)?)?;
    module.add_function(wrap_pyfunction!(encode_cells, module)?)?;
    module.add_function(wrap_pyfunction!(encode_integers, module)?)?;
    module.add_function(wrap_pyfunction!(split_rows, module)?)
}

fn array<T: Element>(py: Python<'_>, items: Vec<T>) -> PyResult<Array<'_, T>> {
    check_room(0)?;
    Ok(items.into_pyarray(py))
}

fn list<'py, T: IntoPyObject<'py>>(
    py: Python<'py>,
    items: impl Iterator<Item = PyResult<T>>,
) -> PyResult<List<'py>> {
    check_room(0)?;
    let (list, mut breather) = (PyList::empty(py), Breather::new());
    for (count, item) in items.enumerate() {
        list.append(item?)?;
        if count % STEP == STEP - 1 {
            breather.breathe(py)?;
        }
    }
    check_room(0)?;
    Ok(list)
}

/// One column of cells. An empty cell is missing.
#[pyclass(module = "kpaths._core")]
struct Cells(Column);

#[pymethods]
impl Cells {
    #[new]
    fn new() -> Self {
        Self(Column::default())
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    /// Takes strings, and `None` for a missing cell.
    fn extend(&mut self, texts: &Bound<'_, PyAny>) -> PyResult<()> {
        for text in texts.try_iter()? {
            let text = text?;
            let cell = if text.is_none() { "" } else { text.cast::<PyString>()?.to_str()? };
            self.0.push(cell.as_bytes())?;
        }
        Ok(())
    }

    #[expect(clippy::needless_pass_by_value, reason = "PyO3 extracts arrays by value")]
    fn extend_integers(&mut self, integers: PyReadonlyArray1<'_, i64>) -> PyResult<()> {
        Ok(integers.as_array().iter().try_for_each(|&integer| self.0.push_integer(integer))?)
    }

    fn text<'py>(&self, py: Python<'py>, row: usize) -> PyResult<Bound<'py, PyString>> {
        if row >= self.0.len() {
            return Err(PyIndexError::new_err(row));
        }
        PyString::from_bytes(py, self.0.text(row, &mut Default::default()))
    }

    /// The column if it holds only plain integers, with the least `int64` for a missing one.
    fn integers<'py>(&self, py: Python<'py>) -> PyResult<Option<Array<'py, i64>>> {
        self.0.integers().map(|integers| array_of(py, integers, |&integer| integer)).transpose()
    }

    /// For each cell: how it is written, its bits as an integer, and its nearest float.
    fn numbers<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Array<'py, u8>, Array<'py, u64>, Array<'py, f64>)> {
        let Numbers { kinds, bits, floats } =
            interruptibly(py, |interrupt| Numbers::of(&self.0, interrupt))??;
        Ok((array(py, kinds)?, array(py, bits)?, array(py, floats)?))
    }
}

/// Returns the sorted distinct texts of `columns`, and each cell's position among them.
#[pyfunction]
fn encode_cells<'py>(py: Python<'py>, columns: &List<'py>) -> PyResult<(List<'py>, List<'py>)> {
    let mut encoder = Encoder::new()?;
    for cells in columns {
        let column = &cells.cast::<Cells>()?.try_borrow()?.0;
        interruptibly(py, |interrupt| encoder.add_cells(column, interrupt))??;
    }
    let sorted = interruptibly(py, |interrupt| encoder.finish(interrupt))??;
    let texts = list(py, sorted.labels.texts().map(|(_, text)| PyString::from_bytes(py, text)))?;
    Ok((texts, list(py, sorted.by_column.into_iter().map(|codes| array(py, codes)))?))
}

/// Does as `encode_cells` for integers. It beats sorting where they are too scattered for a table.
#[pyfunction]
fn encode_integers<'py>(
    py: Python<'py>,
    columns: &List<'py>,
) -> PyResult<(Array<'py, i64>, List<'py>)> {
    let mut encoder = Encoder::new()?;
    for column in columns {
        // The array is copied, because another thread may write to it while this one is detached.
        let integers = copy(column.cast::<PyArray1<i64>>()?)?;
        interruptibly(py, |interrupt| encoder.add_integers(&integers, interrupt))??;
    }
    let sorted = interruptibly(py, |interrupt| encoder.finish(interrupt))??;
    let labels = array(py, interruptibly(py, |interrupt| sorted.integers(interrupt))??)?;
    Ok((labels, list(py, sorted.by_column.into_iter().map(|codes| array(py, codes)))?))
}

/// Counts line ends. Python's `bytes.count` takes several times as long.
#[pyfunction]
fn count_lines(text: &[u8]) -> usize {
    memchr::memchr_iter(b'\n', text).count()
}

/// Returns up to `limit` rows that are not blank, each after the number of lines before it.
#[pyfunction]
fn split_rows<'py>(
    py: Python<'py>,
    text: &[u8],
    separator: Option<u8>,
    limit: usize,
) -> PyResult<List<'py>> {
    check_room(0)?;
    let rows = PyList::empty(py);
    visit_rows(text, separator, limit, |line, cells| {
        rows.append((line, list(py, cells.map(|cell| PyString::from_bytes(py, cell)))?))
    })?;
    Ok(rows)
}

/// Turns blocks of whole lines into columns.
///
/// A faulty row is `ValueError(line, kind, number of cells)`, which Python puts into words.
#[pyclass(module = "kpaths._core")]
struct Tokenizer(Rows);

#[pymethods]
impl Tokenizer {
    #[new]
    #[pyo3(signature = (*, line, separator, width, least, comments, marked_rows, tag))]
    fn new(
        line: u64,
        separator: Option<u8>,
        width: usize,
        least: usize,
        comments: &[u8],
        marked_rows: bool,
        tag: Option<u8>,
    ) -> PyResult<Self> {
        let comments = std::array::from_fn(|byte| comments.contains(&(byte as u8)));
        Ok(Self(Rows::new(Syntax { separator, width, least, comments, marked_rows, tag }, line)?))
    }

    fn feed(&mut self, py: Python<'_>, block: &[u8]) -> PyResult<()> {
        py.detach(|| self.0.feed(block)).map_err(|fault| self.error(fault))
    }

    fn finish(&self) -> PyResult<()> {
        self.0.finish().map_err(|fault| self.error(fault))
    }

    /// The rows since the last call: their columns, their lines, which of them were short, and
    /// the first line that could be either a row or a comment.
    fn take<'py>(&mut self, py: Python<'py>) -> PyResult<TakenRows<'py>> {
        let rows = self.0.take()?;
        let columns = list(py, rows.columns.into_iter().map(|column| Ok(Cells(column))))?;
        Ok((columns, array(py, rows.lines)?, array(py, rows.short_rows)?, rows.marked_line))
    }
}

impl Tokenizer {
    fn error(&self, fault: Fault) -> PyErr {
        let (kind, cells) = match fault {
            Fault::Stopped(stop) => return stop.into(),
            Fault::Unclosed => ("unclosed", 0),
            Fault::Stray => ("stray", 0),
            Fault::Untagged => ("untagged", 0),
            Fault::Long(cells) => ("long", cells),
            Fault::Short(cells) => ("short", cells),
            Fault::ShortAtEnd(cells) => ("short at end", cells),
        };
        PyValueError::new_err((self.0.line, kind, cells))
    }
}
