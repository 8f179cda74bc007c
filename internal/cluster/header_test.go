package cluster

import (
	"encoding/json"
	"reflect"
	"testing"
	"time"
)

// The parts after the header have their samples in sip and internal/report/cdr.
func TestVersion1(t *testing.T) {
	const value = "\x01\x03A-1\x01rest"
	if h, rest := readCallHeader([]byte(value)); rest.Err() != nil || h != (callHeader{owner: "A-1", handedOver: true}) {
		t.Errorf("read %+v and %v", h, rest.Err())
	}
	if got := string(withHeader([]byte(value), callHeader{owner: "B-12"})); got != "\x01\x04B-12\x00rest" {
		t.Errorf("claimed as %q", got)
	}

	const text = `{"version":1,"name":"gw1","state":"leaving","started":"2026-01-02T03:04:05Z","lease_ms":5000,"calls":3,"kept":2,"books":["A"],"handed":7}`
	want := lease{1, "gw1", Leaving, time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC), 5000, 3, 2, []string{"A"}, 7, nil}
	var got lease
	if err := json.Unmarshal([]byte(text), &got); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("read %+v and %v", got, err)
	}
}
