package isup

import (
	"bytes"
	"reflect"
	"sync"
)

// maxLength is the most that a length indicator or a pointer can express.
const maxLength = 255

// Parameter is one of this package's typed parameters, such as
// [CalledPartyNumber]. Parameters are passed by value.
type Parameter interface {
	// Code returns the parameter's name on the wire.
	Code() ParameterCode
}

// RawParameter is a parameter as octets. Messages may share a Value: replace
// it, never change it in place.
type RawParameter struct {
	Code  ParameterCode
	Value []byte

	err *Error // This is why Raw could not make the Value.
}

// Raw encodes a typed parameter. If that is impossible the result has no
// Value, and a message that holds it fails to encode, with the reason.
func Raw(p Parameter) RawParameter {
	if p == nil {
		return RawParameter{err: errorAt(0, 0, noOffset, "nil parameter")}
	}
	code := p.Code()
	codec := definitions[code].codec
	if codec == nil {
		return RawParameter{Code: code, err: foreign(p)}
	}
	value, err := codec.encode(p)
	return RawParameter{Code: code, Value: value, err: err}
}

// Parse decodes the value of a parameter. The result shares no memory with it.
// An error is an [*Error].
func Parse[P Parameter](value []byte) (p P, _ error) {
	codec, ok := definitions[p.Code()].codec.(*typedCodec[P])
	if !ok {
		return p, foreign(p)
	}
	if err := codec.read(value, &p); err != nil {
		return p, err
	}
	return p, nil
}

func foreign(p Parameter) *Error {
	return errorAt(0, p.Code(), noOffset, "%T is not a typed parameter passed by value", p)
}

// check reports whether the parameter could be parsed. Unknown ones pass.
func (p RawParameter) check() *Error {
	if codec := definitions[p.Code].codec; codec != nil && p.err == nil {
		return codec.check(p.Value)
	}
	return p.err
}

// typed returns the parameter's typed value, or nil if it is unknown or malformed.
func (p RawParameter) typed() Parameter {
	if codec := definitions[p.Code].codec; codec != nil && p.err == nil {
		return codec.decode(p.Value)
	}
	return nil
}

// A codec serves one typed parameter to code that knows only its ParameterCode.
type codec interface {
	encode(p Parameter) ([]byte, *Error)
	decode(value []byte) Parameter
	check(value []byte) *Error
	goType() reflect.Type
}

// typedCodec runs P's walk method. The call is indirect, so its operands
// escape; the pool keeps them from costing an allocation each time.
type typedCodec[P Parameter] struct {
	pool sync.Pool // The pool holds *workspace[P].
}

type workspace[P Parameter] struct {
	value   P
	coder   coder
	walker  walker   // This points to value.
	residue *Residue // This points into value, and is nil if P has no residue.
	scratch [maxLength]byte
}

// codecOf makes the codec of P, and has the compiler check that *P can walk.
func codecOf[P Parameter, W interface {
	*P
	walker
}]() codec {
	return &typedCodec[P]{pool: sync.Pool{New: func() any {
		w := new(workspace[P])
		w.walker = W(&w.value)
		if holder, ok := w.walker.(interface{ residue() *Residue }); ok {
			w.residue = holder.residue()
		}
		return w
	}}}
}

func (t *typedCodec[P]) goType() reflect.Type { return reflect.TypeFor[P]() }

// read decodes a value into to. If to is nil it only looks for faults.
func (t *typedCodec[P]) read(value []byte, to *P) *Error {
	w := t.pool.Get().(*workspace[P])
	w.value, w.coder = *new(P), coder{}
	c := &w.coder
	c.buf, c.checking = value, to == nil
	w.walker.walk(c)
	if w.residue != nil {
		if len(c.unread()) > 0 {
			c.rest(&c.residue.Trailing)
		}
		*w.residue = c.residue
	} else if extra := len(c.unread()); extra > 0 {
		c.fail(nil, "length is %d, want %d", len(c.buf), len(c.buf)-extra)
	}
	var err *Error
	if c.reason != "" {
		err = w.fault(c.pos / 8)
	} else if to != nil {
		*to = w.value
	}
	t.pool.Put(w)
	return err
}

func (t *typedCodec[P]) check(value []byte) *Error { return t.read(value, nil) }

func (t *typedCodec[P]) decode(value []byte) Parameter {
	var p P
	if t.read(value, &p) != nil {
		return nil
	}
	return p
}

func (t *typedCodec[P]) encode(p Parameter) ([]byte, *Error) {
	value, ok := p.(P)
	if !ok {
		return nil, foreign(p)
	}
	w := t.pool.Get().(*workspace[P])
	defer t.pool.Put(w)
	w.value, w.coder = value, coder{encoding: true, buf: w.scratch[:0]}
	c := &w.coder
	if w.residue != nil {
		c.residue = *w.residue
	}
	w.walker.walk(c)
	if w.residue != nil {
		fits(c, &w.residue.Spare, c.spareCount)
		fits(c, &w.residue.Filler, 4)
		if c.complete {
			absent(c, &w.residue.Trailing, "after a field that takes all remaining octets")
		}
		c.rest(&w.residue.Trailing)
	}
	if len(c.buf) > maxLength {
		c.fail(nil, "length is %d, want at most %d", len(c.buf), maxLength)
	}
	if err := w.fault(noOffset); err != nil {
		return nil, err
	}
	return bytes.Clone(c.buf), nil
}

// fault returns the coder's fault, if it has one.
func (w *workspace[P]) fault(offset int) *Error {
	if w.coder.reason == "" {
		return nil
	}
	err := &Error{Parameter: w.value.Code(), Offset: offset, Reason: w.coder.reason}
	for name, field := range nestedFieldsOf(reflect.ValueOf(&w.value).Elem()) {
		if field.Addr().Interface() == w.coder.field {
			err.Reason = name + ": " + err.Reason
			break
		}
	}
	return err
}
