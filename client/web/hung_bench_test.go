package web

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/verifuzzy/verifuzzy/gateway"
	"github.com/verifuzzy/verifuzzy/internal/fabrictest"
)

// BenchmarkHungPeer times calls before the profile's first peer is paused, and from
// then on, so the longest includes finding out. Give it -benchtime 100x.
func BenchmarkHungPeer(b *testing.B) {
	ok := func(err error) {
		b.Helper()
		if err != nil {
			b.Fatal(err)
		}
	}
	network, home, ctx := fabrictest.New(b, 1, fabrictest.ThreeOrgs), b.TempDir(), b.Context()
	c := must(gateway.Create(ctx, home, gateway.Settings{Location: gateway.Location{Fabric: network.Profile(1, 1)}}))
	defer func() { ok(c.Close()) }()
	must(c.Add(ctx, madeUpFiles(500)...))

	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	serving, stop := context.WithCancel(ctx)
	served := make(chan error)
	go func() {
		served <- Serve(serving, listener, c, Config{Token: testToken, MaxUpload: 1 << 20, Log: func(string, ...any) {}})
	}()
	defer func() {
		stop()
		ok(<-served)
	}()

	const query = "balkenmor"
	ways := []struct {
		name   string
		search func(private bool)
	}{
		{"open", func(private bool) {
			must(c.Search(ctx, query, gateway.SearchOptions{Private: private, Token: !private}))
		}},
		{"serve", func(private bool) {
			url := "http://" + listener.Addr().String() + api("search", "q", query, "private", strconv.FormatBool(private), "token", strconv.FormatBool(!private))
			request := must(http.NewRequestWithContext(ctx, http.MethodGet, url, nil))
			request.Header.Set("Authorization", "Bearer "+testToken)
			response := must(http.DefaultClient.Do(request))
			defer func() { ok(response.Body.Close()) }()
			if body := must(io.ReadAll(response.Body)); response.StatusCode != http.StatusOK {
				panic(string(body))
			}
		}},
		{"reopened", func(private bool) {
			c := must(gateway.Open(ctx, home))
			defer func() { ok(c.Close()) }()
			must(c.Search(ctx, query, gateway.SearchOptions{Private: private, Token: !private}))
		}},
	}
	for _, way := range ways {
		b.Run(way.name+"/token", func(b *testing.B) { compareWithHung(b, network, func() { way.search(false) }) })
		b.Run(way.name+"/private", func(b *testing.B) { compareWithHung(b, network, func() { way.search(true) }) })
	}
	b.Run("open/add", func(b *testing.B) {
		compareWithHung(b, network, func() { must(c.Add(ctx, fileOf("note", fmt.Sprint("written ", time.Now())))) })
	})
}

func compareWithHung(b *testing.B, network *fabrictest.Network, call func()) {
	timed := func() float64 {
		started := time.Now()
		call()
		return time.Since(started).Seconds() * 1000
	}
	var normal, hung []float64
	for b.Loop() {
		normal = append(normal, timed())
	}
	if err := network.PauseNode("peer1"); err != nil {
		b.Fatal(err)
	}
	for range normal {
		hung = append(hung, timed())
	}
	if err := network.ResumeNode("peer1"); err != nil {
		b.Fatal(err)
	}
	slices.Sort(normal)
	slices.Sort(hung)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(normal[len(normal)/2], "normal-median-ms")
	b.ReportMetric(hung[len(hung)/2], "hung-median-ms")
	b.ReportMetric(slices.Max(hung), "hung-longest-ms")
}

// madeUpFiles returns documents with so many words that a private search reads by stripes.
func madeUpFiles(count int) (files []gateway.File) {
	r, syllables := rand.New(rand.NewPCG(1, 1)), strings.Fields("bal ken mor tup rix dov fug haz jip lun pok sab")
	pick := func() string { return syllables[r.IntN(len(syllables))] }
	for i := range count {
		var text strings.Builder
		for range 100 {
			text.WriteString(pick() + pick() + pick() + " ")
		}
		files = append(files, fileOf(fmt.Sprint("d", i), text.String()))
	}
	return files
}
