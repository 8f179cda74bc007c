package main

import (
	"os"
	"testing"
)

func TestTheCommittedSchemaIsCurrent(t *testing.T) {
	committed, err := os.ReadFile("../../configs/b2bua.schema.json")
	if status, printed, _ := invoke(t, "schema"); status != exitDone || printed != string(committed) {
		t.Errorf("configs/b2bua.schema.json is not what b2bua schema prints: run make schema (status %d, %v)", status, err)
	}
}
