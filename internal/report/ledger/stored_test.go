package ledger

import (
	"net/netip"
	"reflect"
	"testing"
	"time"

	"github.com/isthmus/isthmus/call"
	"github.com/isthmus/isthmus/call/stored"
)

// fill gives every exported field a value that is not zero.
func fill(v reflect.Value) {
	switch p := v.Addr().Interface().(type) {
	case *time.Time:
		*p = time.UnixMicro(1_800_000_000_000_000)
		return
	case *netip.AddrPort:
		*p = netip.MustParseAddrPort("192.0.2.1:5060")
		return
	}
	switch v.Kind() {
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() {
				fill(value)
			}
		}
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem())
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		fill(v.Index(0))
	case reflect.Array:
		fill(v.Index(0))
	case reflect.String:
		v.SetString("+46701740605")
	case reflect.Bool:
		v.SetBool(true)
	default:
		v.Set(reflect.ValueOf(2).Convert(v.Type()))
	}
}

// A field that is added to the summary fails this test until walk has it too.
func TestResumedCallHasItsWholeAccount(t *testing.T) {
	var want Call
	fill(reflect.ValueOf(&want.Summary).Elem())
	want.Phase, want.Panicked, want.Moved, want.Release, want.Released = call.Answered, false, false, call.Released{}, time.Time{}
	want.Trace.Exported = false // each node decides that for itself
	want.Mask.Learn(want.Identified)
	saved := stored.Writer(nil)
	want.Save(saved)

	var l Ledger
	state := stored.Reader(saved.Written())
	l.Expect(Restore(want.ID, state))
	record := l.open(want.ID)
	for _, r := range []call.Record{call.LegOpened{}, call.LegOpened{Leg: 1}, call.Resumed{}, call.Entered{Phase: call.Answered}, call.Message{CallID: "x"}} {
		record(r)
	}
	got := l.Find(want.ID)
	if err := state.End(); err != nil || !reflect.DeepEqual(got.Summary, want.Summary) {
		t.Errorf("got %v and\n%+v, want\n%+v", err, got.Summary, want.Summary)
	}
	if text := got.Mask.Text("from 0701740605"); text != "from [masked]" {
		t.Errorf("the mask shows %q", text)
	}
}
