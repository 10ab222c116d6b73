// Usage: server SERVICE_URL. `go tool gqlgen generate` writes the package generated.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net"
	"net/http"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/99designs/gqlgen/graphql/handler"
	"github.com/99designs/gqlgen/graphql/handler/extension"
	"github.com/99designs/gqlgen/graphql/handler/lru"
	"github.com/99designs/gqlgen/graphql/handler/transport"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"

	"server/generated"
	"server/signature"
)

type resolver struct{}

func (r resolver) Query() generated.QueryResolver               { return r }
func (r resolver) Subscription() generated.SubscriptionResolver { return r }

func (resolver) Hello(_ context.Context, name *string) (*string, error) {
	if name == nil {
		return new("hi"), nil
	}
	return new("hi " + *name), nil
}

func (resolver) Slow(context.Context) (*int, error) {
	time.Sleep(250 * time.Millisecond)
	return new(1), nil
}

func (resolver) Broken(context.Context) (*int, error) {
	return nil, errors.New("broken")
}

func (resolver) Signature(ctx context.Context) (*string, error) {
	if value := signature.FromContext(ctx); value != "" {
		return &value, nil
	}
	return nil, nil
}

func (resolver) SpanAttribute(ctx context.Context) (*string, error) {
	for _, attribute := range trace.SpanFromContext(ctx).(sdktrace.ReadOnlySpan).Attributes() {
		if attribute.Key == "graphql_signature.signature" {
			return new(attribute.Value.AsString()), nil
		}
	}
	return nil, nil
}

func (resolver) Count(context.Context) (<-chan *int, error) {
	numbers := make(chan *int, 3)
	for number := range 3 {
		numbers <- new(number + 1)
	}
	return numbers, nil
}

func main() {
	signatures := signature.New(os.Args[1])
	defer signatures.Close()
	srv := handler.New(generated.NewExecutableSchema(generated.Config{Resolvers: resolver{}}))
	srv.AddTransport(transport.Websocket{})
	srv.AddTransport(transport.POST{})
	srv.Use(signatures)
	srv.Use(extension.AutomaticPersistedQuery{Cache: lru.New[string](100)})

	tracer := sdktrace.NewTracerProvider().Tracer("server")
	server := http.Server{Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		ctx, span := tracer.Start(r.Context(), "request")
		defer span.End()
		srv.ServeHTTP(w, r.WithContext(ctx))
	})}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	defer stop()
	go server.Serve(listener)
	fmt.Printf("listening at http://%s\n", listener.Addr())
	<-ctx.Done()
	server.Shutdown(context.Background())
}
