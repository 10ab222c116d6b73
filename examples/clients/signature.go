// Package signature signs a gqlgen server's operations, and reports them to graphql-signature.
//
// Copy this file into a package of its own, run `go mod tidy`, and add the extension:
//
//	signatures := signature.New("http://127.0.0.1:7070")
//	defer signatures.Close() // Sends the last reports, so it must run after http.Server.Shutdown.
//	srv.Use(signatures)
//
// Resolvers and loggers read signature.FromContext(ctx). The active span gets the attribute
// graphql_signature.signature.
package signature

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/errcode"
	"github.com/99designs/gqlgen/graphql/handler/transport"
	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/trace"
)

const (
	extensionName = "GraphQLSignature"
	signTimeout   = 500 * time.Millisecond
	reportTimeout = 5 * time.Second
	shutdownTries = 8
	shutdownRetry = 250 * time.Millisecond
	maxCached     = 1000
	maxQueueBytes = 8_000_000
	maxBodyBytes  = 200_000
)

var clientHeaders = []string{"apollographql-client", "graphql-client", "x-graphql-client"}

// Extension holds the cache of signatures and the queue of reports.
type Extension struct {
	url           string
	cache         *lru.Cache[[sha256.Size]byte, string]
	isDown        atomic.Bool
	loggedCauses  sync.Map
	stop          context.CancelFunc
	senderStopped chan struct{}

	mu         sync.Mutex // Guards the fields below.
	queue      [][]byte
	queueBytes int
	dropped    int
}

type record struct {
	Query         string   `json:"query"`
	OperationName string   `json:"operationName,omitempty"`
	DurationMs    *float64 `json:"duration_ms,omitempty"`
	Errors        int      `json:"errors"`
	Status        int      `json:"status,omitempty"`
	ClientName    string   `json:"client_name,omitempty"`
	ClientVersion string   `json:"client_version,omitempty"`
}

type reply struct {
	Signature  string
	RejectedBy map[string]int
	isRefused  bool
}

// New starts to send reports to the service at url.
func New(url string) *Extension {
	cache, _ := lru.New[[sha256.Size]byte, string](maxCached)
	ctx, stop := context.WithCancel(context.Background())
	e := &Extension{url: strings.TrimRight(url, "/"), cache: cache, stop: stop, senderStopped: make(chan struct{})}
	go e.run(ctx)
	return e
}

// Close sends the remaining reports, and waits a few seconds at most.
func (e *Extension) Close() {
	e.stop()
	select {
	case <-e.senderStopped:
	case <-time.After(reportTimeout):
	}
}

// FromContext returns the signature of the current operation, or "" if it has none.
func FromContext(ctx context.Context) string {
	if !graphql.HasOperationContext(ctx) {
		return ""
	}
	signature, _ := graphql.GetOperationContext(ctx).Stats.GetExtension(extensionName).(string)
	return signature
}

// ExtensionName implements graphql.HandlerExtension.
func (e *Extension) ExtensionName() string { return extensionName }

// Validate implements graphql.HandlerExtension.
func (e *Extension) Validate(graphql.ExecutableSchema) error { return nil }

// InterceptOperation handles the operations that passed validation.
func (e *Extension) InterceptOperation(ctx context.Context, next graphql.OperationHandler) graphql.ResponseHandler {
	op := graphql.GetOperationContext(ctx)
	e.publish(ctx, op)
	// A subscription counts when it starts, since it may never end.
	if op.Operation.Operation == ast.Subscription {
		e.report(ctx, op, nil)
		return next(ctx)
	}
	responses := next(ctx)
	var once sync.Once
	return func(ctx context.Context) *graphql.Response {
		response := responses(ctx)
		once.Do(func() {
			if response == nil {
				e.report(ctx, op, gqlerror.List{gqlerror.Errorf("canceled")})
			} else {
				e.report(ctx, op, response.Errors)
			}
		})
		return response
	}
}

// InterceptResponse handles the operations that failed before InterceptOperation.
func (e *Extension) InterceptResponse(ctx context.Context, next graphql.ResponseHandler) *graphql.Response {
	if !graphql.HasOperationContext(ctx) {
		return next(ctx)
	}
	op := graphql.GetOperationContext(ctx)
	// Nothing ran without a document, as in a persisted query's handshake.
	if op.RawQuery != "" && op.Stats.GetExtension(extensionName) == nil {
		e.publish(ctx, op)
		e.report(ctx, op, graphql.GetErrors(ctx))
	}
	return next(ctx)
}

func (e *Extension) publish(ctx context.Context, op *graphql.OperationContext) {
	signature := e.sign(op)
	op.Stats.SetExtension(extensionName, signature)
	if signature != "" {
		trace.SpanFromContext(ctx).SetAttributes(attribute.String("graphql_signature.signature", signature))
	}
}

func (e *Extension) sign(op *graphql.OperationContext) string {
	body, _ := json.Marshal(map[string]string{"query": op.RawQuery, "operationName": op.OperationName})
	key := sha256.Sum256(body)
	// Only the sender finds out that the service is back, so no request waits twice.
	if signature, ok := e.cache.Get(key); ok || e.isDown.Load() {
		return signature
	}
	// A trial is not counted. The operation counts once, when it is reported.
	header := http.Header{"Content-Type": {"application/json"}, "X-Graphql-Signature-Trial": {"true"}}
	answer, err := e.post("/signature", body, header, signTimeout)
	if err != nil {
		e.markDown(err)
		return ""
	}
	e.cache.Add(key, answer.Signature)
	return answer.Signature
}

func (e *Extension) report(ctx context.Context, op *graphql.OperationContext, errs gqlerror.List) {
	r := record{Query: op.RawQuery, OperationName: op.OperationName, Errors: len(errs)}
	if op.Operation == nil || op.Operation.Operation != ast.Subscription {
		ms := float64(time.Since(op.Stats.OperationStart).Microseconds()) / 1000
		r.DurationMs = &ms
	}
	if len(errs) > 0 && errs[0].Extensions["code"] == errcode.ParseFailed {
		r.Status = http.StatusBadRequest
	}
	r.ClientName, r.ClientVersion = client(ctx, op)
	line, _ := json.Marshal(r)
	line = append(line, '\n')

	e.mu.Lock()
	defer e.mu.Unlock()
	if e.queueBytes+len(line) > maxQueueBytes {
		e.dropped++
		return
	}
	e.queue = append(e.queue, line)
	e.queueBytes += len(line)
}

func client(ctx context.Context, op *graphql.OperationContext) (name, version string) {
	// A browser cannot set a WebSocket's headers, so it sends them in the first message.
	params := transport.GetInitPayload(ctx)
	nested, _ := params["headers"].(map[string]any)
	for _, get := range []func(string) string{op.Headers.Get, params.GetString, transport.InitPayload(nested).GetString} {
		for _, prefix := range clientHeaders {
			if name := get(prefix + "-name"); name != "" {
				return name, get(prefix + "-version")
			}
		}
	}
	return "", ""
}

func (e *Extension) run(ctx context.Context) {
	defer close(e.senderStopped)
	for ctx.Err() == nil {
		select {
		case <-time.After(time.Second):
			e.sendAll()
		case <-ctx.Done():
		}
	}
	for try := 0; try < shutdownTries && !e.sendAll(); try++ {
		time.Sleep(shutdownRetry)
	}
}

// sendAll returns whether nothing is left to send.
func (e *Extension) sendAll() bool {
	for e.sendBatch() {
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	return len(e.queue) == 0 && e.dropped == 0
}

// sendBatch returns whether to send another at once. A failed batch stays queued.
func (e *Extension) sendBatch() bool {
	var body []byte
	count := 0
	e.mu.Lock()
	for count < len(e.queue) && (count == 0 || len(body)+len(e.queue[count]) <= maxBodyBytes) {
		body = append(body, e.queue[count]...)
		count++
	}
	size, dropped, hasMore := len(body), e.dropped, count < len(e.queue)
	e.mu.Unlock()
	if count == 0 && dropped == 0 {
		return false
	}
	if dropped > 0 {
		body = fmt.Appendf(body, "{\"graphql_signature_dropped\":%d}\n", dropped)
	}
	answer, err := e.post("/outcomes", body, http.Header{"Content-Type": {"application/x-ndjson"}}, reportTimeout)
	if err != nil {
		e.markDown(err)
		return false
	}
	e.isDown.Store(false)
	for cause := range answer.RejectedBy {
		if _, isLogged := e.loggedCauses.LoadOrStore(cause, true); !isLogged {
			slog.Warn("graphql-signature rejected reports", "cause", cause)
		}
	}

	e.mu.Lock()
	defer e.mu.Unlock()
	e.queue = slices.Delete(e.queue, 0, count)
	e.queueBytes -= size
	if answer.isRefused {
		e.dropped += count
	} else {
		e.dropped -= dropped
	}
	return hasMore
}

// post returns an error only for an outage, which is worth another try.
func (e *Extension) post(path string, body []byte, header http.Header, timeout time.Duration) (answer reply, err error) {
	request, err := http.NewRequest(http.MethodPost, e.url+path, bytes.NewReader(body))
	if err != nil {
		return answer, err
	}
	request.Header = header
	response, err := (&http.Client{Timeout: timeout}).Do(request)
	if err != nil {
		return answer, err
	}
	defer response.Body.Close()
	if response.StatusCode >= 500 || response.StatusCode == http.StatusTooManyRequests {
		return answer, errors.New(response.Status)
	}
	if response.StatusCode != http.StatusOK {
		return reply{isRefused: true, RejectedBy: map[string]int{"Refused": 1}}, nil
	}
	err = json.NewDecoder(response.Body).Decode(&answer)
	return answer, err
}

func (e *Extension) markDown(err error) {
	if !e.isDown.Swap(true) {
		slog.Warn("graphql-signature is unavailable", "error", err)
	}
}
