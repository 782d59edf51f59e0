"""Sequences, bitmaps, sets and permutations, against lists."""

import pickle
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import sq_index as sq

SEQUENCES = [
    sq.WaveletMatrix,
    sq.PredSequence,
    sq.PermSequence,
    sq.H0Sequence,
    sq.H0Wavelet,
    sq.HkSequence,
    sq.HkSmallSequence,
    lambda values: sq.WaveletMatrix(values, compact=True),
    lambda values: sq.PredSequence(values, compact=True),
    lambda values: sq.PermSequence(values, fast_access=True),
    lambda values: sq.H0Sequence(values, fast_access=True),
]


def copies(structure):
    structure.save("saved.sq")
    all = [structure, sq.load("saved.sq"), sq.load("saved.sq", mmap=True), pickle.loads(pickle.dumps(structure))]
    assert {type(copy) for copy in all} == {type(structure)}
    return all


def nth(items, k):
    return items[k] if k < len(items) else None


def as_array(answers):
    return [-1 if answer is None else answer for answer in answers]


@pytest.mark.parametrize("build", SEQUENCES)
@pytest.mark.parametrize("dtype", ["u1", "i2", ">u4", "i8", "u8"])
def test_sequences_answer_as_lists_do(build, dtype):
    rng, largest = np.random.default_rng(1), np.iinfo(dtype).max
    array = np.array([0, 1, 2, 9, largest - 1, largest], dtype)[rng.integers(6, size=900)][::-3]
    values = array.tolist()
    symbols, numbers = [0, 3, 9, largest, 2**64 - 1] * 8, rng.integers(len(values) + 9, size=40).tolist()
    asked = list(zip(symbols, numbers, strict=True))
    ranks = [values[:i].count(a) for a, i in asked]
    selects = [nth([i for i, value in enumerate(values) if value == a], k // 4) for a, k in asked]
    for sequence in copies(build(array)):
        assert sequence[:].tolist() == values and sequence[-1] == values[-1]
        assert [sequence.access(i) for i in numbers] == [nth(values, i) for i in numbers]
        assert [sequence.rank(a, i) for a, i in asked] == sequence.rank(symbols, numbers).tolist() == ranks
        assert [sequence.select(a, k // 4) for a, k in asked] == selects
        assert sequence.select(symbols, np.array(numbers) // 4).tolist() == as_array(selects)
        assert (sequence.count(9), sequence.count(2**70)) == (values.count(9), 0)


def test_bytes_lists_and_nothing_are_sequences_too():
    assert sq.HkText(b"abracadabra")[4:7].tobytes() == b"cad"
    assert sq.WaveletMatrix([300, 1]).dtype == np.uint16
    assert sq.WaveletMatrix(b"banana").rank(ord("a"), np.array([[2], [6]])).tolist() == [[1], [3]]
    for build in SEQUENCES:
        empty = build([])
        assert (len(empty), empty.access(0), empty.rank(0, 5), empty.select(0, 0)) == (0, None, 0, None)


def test_range_queries():
    rng = np.random.default_rng(2)
    values = rng.integers(40, size=300).tolist()
    matrix = sq.WaveletMatrix(values)
    for start, length, low, k in rng.integers([250, 50, 45, 30], size=(50, 4)).tolist():
        end, high = start + length, low + 9
        part = sorted(values[start:end])
        inside = [(i, values[i]) for i in range(start, end) if low <= values[i] < high]
        assert matrix.quantile(start, end, k) == nth(part, k)
        assert matrix.next_value(start, end, low) == min((it for it in part if it >= low), default=None)
        assert matrix.prev_value(start, end, low) == max((it for it in part if it <= low), default=None)
        assert matrix.count_range(start, end, low, high) == len(inside)
        assert matrix.count_range(start, end, 0, 2**64) == length
        assert sorted(zip(*matrix.report(start, end, low, high), strict=True)) == inside
        assert list(zip(*matrix.distinct(start, end), strict=True)) == list(Counter(part).items())
        assert matrix.top_k(start, end, 3)[1].tolist() == [count for _, count in Counter(part).most_common(3)]


@pytest.mark.parametrize("kind", [sq.PlainBitmap, sq.RrrBitmap, sq.SparseBitmap])
def test_bitmaps(kind):
    bits = np.random.default_rng(3).random(700) < 0.2
    ones, zeros, numbers = np.flatnonzero(bits).tolist(), np.flatnonzero(~bits).tolist(), range(0, 720, 7)
    for bitmap in [*copies(kind(bits)), kind(bits.tolist()), kind.from_ones(ones, 700)]:
        assert bitmap[:].tolist() == bits.tolist() and bitmap.access(ones[0]) is True
        assert bitmap.rank1(numbers).tolist() == [bits[:i].sum() for i in numbers]
        assert bitmap.rank0(numbers).tolist() == [(~bits[:i]).sum() for i in numbers]
        assert [bitmap.select1(k) for k in numbers] == [nth(ones, k) for k in numbers]
        assert bitmap.select0(numbers).tolist() == as_array(nth(zeros, k) for k in numbers)


def test_sets_and_permutations():
    keys = [3, 10, 11, 2**40, 2**64 - 2]
    for found in copies(sq.PredSet([*reversed(keys), 10])):
        for x in [0, 3, 9, 11, 2**50, 2**64 - 1, 2**64]:
            assert found.predecessor(x) == max(((i, key) for i, key in enumerate(keys) if key <= x), default=None)
            assert found.successor(x) == min(((i, key) for i, key in enumerate(keys) if key >= x), default=None)
            assert (found.rank(x), x in found) == (sum(key < x for key in keys), x in keys)
        assert found.predecessor([0, 12])[0].tolist() == [-1, 2] and found[:].tolist() == keys
    images = np.random.default_rng(4).permutation(200)
    for permutation in copies(sq.Permutation(images)):
        assert permutation.apply(range(200)).tolist() == images.tolist()
        assert permutation.inverse(images).tolist() == list(range(200)) and permutation.inverse(200) is None


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: sq.WaveletMatrix([1, -2]), ValueError, "-2 is negative"),
        (lambda: sq.WaveletMatrix(np.array([1, -2], np.int8)), ValueError, "-2 is negative"),
        (lambda: sq.WaveletMatrix([2**64]), ValueError, "64 bits"),
        (lambda: sq.WaveletMatrix(np.ones(3)), TypeError, "float64"),
        (lambda: sq.WaveletMatrix(np.ones((2, 2), int)), ValueError, "one dimension"),
        (lambda: sq.WaveletMatrix("text"), TypeError, "encode"),
        (lambda: sq.WaveletMatrix([1]).rank(1, -1), ValueError, "negative"),
        (lambda: sq.WaveletMatrix([1]).rank(1, 0.5), TypeError, "float"),
        (lambda: sq.WaveletMatrix([1]).access([0, 1]), IndexError, "1"),
        (lambda: sq.HkSmallSequence(range(300)), ValueError, "256"),
        (lambda: sq.PlainBitmap([0, 2]), ValueError, "from_ones"),
        (lambda: sq.PlainBitmap.from_ones([5], 5), ValueError, "5"),
        (lambda: sq.Permutation([0, 0]), ValueError, "occurs earlier"),
        (lambda: sq.load("missing.sq"), FileNotFoundError, "missing.sq"),
    ],
)
def test_bad_arguments_raise(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_a_damaged_file_raises():
    sq.WaveletMatrix(range(5000)).save("whole.sq")
    whole = Path("whole.sq").read_bytes()
    for damaged in (b"", b"hello" * 99, whole[:-9], whole[:-99] + bytes(it ^ 1 for it in whole[-99:])):
        Path("damaged.sq").write_bytes(damaged)
        with pytest.raises(sq.DamagedFileError, match=r"damaged\.sq"):
            sq.load("damaged.sq")


def test_a_base_class_names_a_type_to_build():
    for build in (lambda: sq.Sequence([1]), lambda: sq.Bitmap([1]), lambda: sq.Bitmap.from_ones([0], 1)):
        with pytest.raises(TypeError, match=r"base class.*(WaveletMatrix|PlainBitmap)"):
            build()
