package admin

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
)

// Error is the body of every error response.
type Error struct {
	Status  int    `json:"-"`
	Message string `json:"error"`
	// Problems lists what is wrong with a refused configuration, each as "file:line:column: ...".
	Problems []string `json:"problems,omitempty"`
}

func (e *Error) Error() string { return e.Message }

func refuse(status int, format string, args ...any) *Error {
	return &Error{Status: status, Message: fmt.Sprintf(format, args...)}
}

// WriteJSON responds with a value as JSON.
func WriteJSON(w http.ResponseWriter, value any) { write(w, http.StatusOK, value) }

// WriteError responds with an [Error].
func WriteError(w http.ResponseWriter, status int, message string) {
	write(w, status, Error{Message: message})
}

func write(w http.ResponseWriter, status int, value any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(value) // This fails only if the client has gone.
}

// jsonHandler makes a handler of a function that returns a value or an error.
func jsonHandler[T any](get func(*http.Request) (T, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if value, err := get(r); err != nil {
			fail(w, err)
		} else {
			WriteJSON(w, value)
		}
	}
}

func fail(w http.ResponseWriter, err error) {
	refusal, ok := errors.AsType[*Error](err)
	if !ok {
		refusal = refuse(http.StatusInternalServerError, "%v", err)
	}
	write(w, refusal.Status, refusal)
}
