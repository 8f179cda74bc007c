package isup

import (
	"reflect"
	"testing"
)

func TestUnmarshalBinaryForgetsTheMessageBefore(t *testing.T) {
	var m Message
	for _, text := range []string{iam, "06161400ff", "0900", "28010203", iam, "0c02"} {
		want, wantErr := Decode(unhex(text))
		if wantErr != nil {
			want = new(Message)
		}
		if err := m.UnmarshalBinary(unhex(text)); !reflect.DeepEqual(&m, want) || (err == nil) != (wantErr == nil) {
			t.Errorf("%s: got %+v, %v; want %+v, %v", text, m, err, want, wantErr)
		}
	}
}
