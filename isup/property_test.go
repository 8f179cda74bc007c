package isup

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

func TestMutatedMessagesAreRefusedOrKeptWhole(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 763))
	for _, seed := range seedMessages() {
		for range 50 {
			b := slices.Clone(seed)
			for range 1 + r.IntN(3) {
				i, octet := r.IntN(len(b)), byte(r.IntN(256)>>r.IntN(8))
				switch r.IntN(3) {
				case 0:
					b[i] = octet
				case 1:
					b = slices.Insert(b, i+1, octet)
				default:
					b = b[:i+1]
				}
			}
			checkDecode(t, b)
		}
	}
}

// Whatever a field is set to, encoding either fails or gives octets that say just that.
func TestAValueIsRefusedOrReadBack(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 763))
	// These only choose among forms that mean the same.
	hints := []string{"Residue", "HasRecommendation", "FirstOctetOnly"}
	for _, s := range samples {
		typ := reflect.TypeOf(s.value)
		if typ.Kind() != reflect.Struct {
			continue
		}
		for field := range typ.Fields() {
			for range 30 {
				v := reflect.New(typ).Elem()
				v.Set(reflect.ValueOf(s.value))
				if slices.Contains(hints, field.Name) || !randomize(r, v.FieldByIndex(field.Index)) {
					break
				}
				raw := Raw(v.Interface().(Parameter))
				if raw.err != nil {
					continue
				}
				back := raw.typed()
				for other := range typ.Fields() {
					if back == nil || !slices.Contains(hints, other.Name) &&
						!reflect.DeepEqual(reflect.ValueOf(back).FieldByIndex(other.Index).Interface(), v.FieldByIndex(other.Index).Interface()) {
						t.Fatalf("%#v was encoded as %x, which reads %#v", v, raw.Value, back)
					}
				}
			}
		}
	}
}

func randomize(r *rand.Rand, field reflect.Value) bool {
	text := make([]byte, r.IntN(5))
	for i := range text {
		text[i] = byte(r.IntN(256))
		if field.Type() == reflect.TypeFor[Digits]() {
			text[i] = "0123456789ABCDEF#"[r.IntN(17)]
		}
	}
	switch {
	case field.CanUint():
		field.SetUint(r.Uint64() >> (63 - r.IntN(field.Type().Bits())))
	case field.Kind() == reflect.Bool:
		field.SetBool(r.IntN(2) == 1)
	case field.Kind() == reflect.String:
		field.SetString(string(text))
	default:
		return false
	}
	return true
}
