// Package varint writes and reads rows of unnamed fields. A number is an unsigned varint, a boolean is the number 0 or 1,
// and a text is its length and then its octets. Stored calls, the journal of a trace and the call history are such rows.
package varint

import "encoding/binary"

// Writer is a buffer. Each method appends to it and returns the result, as append does.
type Writer []byte

// Uint appends numbers.
func (w Writer) Uint(numbers ...uint64) Writer {
	for _, n := range numbers {
		w = binary.AppendUvarint(w, n)
	}
	return w
}

// Bool appends booleans.
func (w Writer) Bool(values ...bool) Writer {
	for _, value := range values {
		w = append(w, 0)
		if value {
			w[len(w)-1] = 1
		}
	}
	return w
}

// Text appends texts.
func (w Writer) Text(texts ...string) Writer {
	for _, text := range texts {
		w = append(binary.AppendUvarint(w, uint64(len(text))), text...)
	}
	return w
}

// Bytes appends octets in the form of a text.
func (w Writer) Bytes(b []byte) Writer { return append(binary.AppendUvarint(w, uint64(len(b))), b...) }

// Reader takes fields from the front of Rest. A field that is malformed or cut short sets Damaged, and reads as zero,
// as do all fields after it.
type Reader[T string | []byte] struct {
	Rest    T
	Damaged bool
}

// Uint reads a number.
func (r *Reader[T]) Uint() uint64 {
	n, size := binary.Uvarint([]byte(r.Rest[:min(len(r.Rest), binary.MaxVarintLen64)]))
	if size <= 0 {
		*r = Reader[T]{Damaged: true}
		return 0
	}
	r.Rest = r.Rest[size:]
	return n
}

// Bool reads a boolean.
func (r *Reader[T]) Bool() bool { return r.Uint() != 0 }

// Text reads a text. It allocates only if Rest is a []byte.
func (r *Reader[T]) Text() string { return string(r.Bytes()) }

// Bytes reads a text, which shares the memory of Rest.
func (r *Reader[T]) Bytes() (field T) {
	size := r.Uint()
	if size > uint64(len(r.Rest)) {
		*r = Reader[T]{Damaged: true}
		return field
	}
	field, r.Rest = r.Rest[:size], r.Rest[size:]
	return field
}
