//go:build !linux

package transport

// bindFreely leaves a floating address to the host's own settings.
func bindFreely(uintptr) error { return nil }
