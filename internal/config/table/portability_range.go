package table

import (
	"bytes"
	"fmt"
	"unicode"

	"github.com/isthmus/isthmus/numberfmt"
)

// numbers reads a row's numbers: the ends of a range in two cells, or in one
// cell a number, a block such as 08-465 004 xx, or a range with a dash or two dots.
func (r *portedReader) numbers(from, to []byte) (first, last key, err error) {
	if len(to) > 0 {
		return r.ends(from, to)
	}
	if stem := bytes.TrimRight(from, "xX "); len(stem) < len(from) {
		return r.block(from, stem)
	}
	if first, err = r.number(from); err == nil {
		return first, first, nil
	}
	for i, c := range string(from) {
		width := len(string(c))
		if hasPrefix(from[i:], "..") {
			width = len("..")
		} else if !unicode.Is(unicode.Pd, c) {
			continue
		}
		if first, last, err := r.ends(trim(from[:i]), trim(from[i+width:])); err == nil {
			return first, last, nil
		}
	}
	return 0, 0, err
}

func (r *portedReader) ends(from, to []byte) (first, last key, err error) {
	if first, err = r.number(from); err == nil {
		last, err = r.number(to)
	}
	return first, last, err
}

func (r *portedReader) block(cell, stem []byte) (first, last key, err error) {
	digits, err := appendDigits(r.digits[:0], stem)
	if err != nil {
		return 0, 0, err
	}
	size := key(1)
	for _, b := range cell[len(stem):] {
		if b != ' ' {
			digits, size = append(digits, '0'), size*10
		}
	}
	first, err = r.key(digits, cell)
	return first, first + size - 1, err
}

func (r *portedReader) number(cell []byte) (key, error) {
	digits, err := appendDigits(r.digits[:0], cell)
	if err != nil {
		return 0, err
	}
	return r.key(digits, cell)
}

func (r *portedReader) key(digits, cell []byte) (key, error) {
	digits, err := r.place(digits, cell)
	if err != nil {
		return 0, err
	}
	if !r.service(digits) {
		return extend(extend(0, r.code), digits), nil
	}
	// The plan decides in which form calls carry such a number.
	plan, err := numberfmt.Lookup(r.plan)
	if err != nil {
		return 0, err
	}
	n, _, _ := plan.Parse(string(digits), numberfmt.Settings{})
	k, ok := keyOf(n)
	if !ok || n.Emergency() {
		return 0, fmt.Errorf("%s is not a number that can be ported", quote(cell))
	}
	return k, nil
}
