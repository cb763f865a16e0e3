package edit_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/verifuzzy/verifuzzy/gateway"
	. "github.com/verifuzzy/verifuzzy/gateway/internal/gatewaytest"
)

func TestRetag(t *testing.T) {
	t.Parallel()
	m := CreateCollection(t, Embedded, gateway.Settings{})
	m.MustAdd(Texts{"a": "draft text", "f/b": "text", "f/c": "text", "d": "text"})
	m.NoError(m.Tag(m.Ctx, "f/b", "draft"))
	m.NoError(m.Tag(m.Ctx, "f/c", "final"))
	head, options := m.MustGetStatus().Head, gateway.RetagOptions{Add: []string{"final"}, Remove: []string{"Draft"}}
	_, err := m.Retag(m.Ctx, options, "a", "missing")
	AssertErrorIs(t, err, gateway.ErrNotFound)
	_, err = m.Retag(m.Ctx, gateway.RetagOptions{Add: []string{"two\nlines"}}, "a")
	AssertErrorIs(t, err, gateway.ErrInvalid)
	for _, expected := range []string{"[a f/b]", "[]"} {
		if actual := Must(m.Retag(m.Ctx, options, "a", "f/", "f/b")); fmt.Sprint(actual) != expected {
			t.Errorf("it changed %q, expected %s", actual, expected)
		}
	}
	if updates := slices.DeleteFunc(Must(m.Log(m.Ctx, 0)).Updates, func(u gateway.Update) bool { return u.Head <= head || u.Kind == "merge" }); len(updates) != 1 {
		t.Errorf("updates = %+v, expected one", updates)
	}
	m.AssertFinds("final", "a", "f/b", "f/c")
	m.AssertFinds("draft", "a")
	m.AssertNoFaults()
}
