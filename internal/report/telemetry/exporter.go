package telemetry

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/sdk/resource"
	commonpb "go.opentelemetry.io/proto/otlp/common/v1"
	resourcepb "go.opentelemetry.io/proto/otlp/resource/v1"
	tracepb "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/protobuf/proto"
)

const (
	serviceName = "isthmus"
	scopeName   = "github.com/isthmus/isthmus"
)

// retry gives up quickly, because the queue fills with newer calls while one batch is retried.
var retry = otlptracehttp.RetryConfig{
	Enabled: true, InitialInterval: 200 * time.Millisecond, MaxInterval: 500 * time.Millisecond, MaxElapsedTime: time.Second,
}

// exporter posts encoded spans through the SDK's OTLP client, which reads the
// OTEL_EXPORTER_OTLP_* variables.
type exporter struct {
	client   otlptrace.Client
	resource *resourcepb.Resource
	json     bool
}

func newExporter(ctx context.Context, collector *url.URL) (*exporter, error) {
	service, err := resource.New(ctx,
		resource.WithAttributes(attribute.String("service.name", serviceName)), resource.WithTelemetrySDK(), resource.WithFromEnv())
	if err != nil {
		return nil, fmt.Errorf("OTEL_RESOURCE_ATTRIBUTES: %w", err)
	}
	x := &exporter{
		client:   otlptracehttp.NewClient(otlptracehttp.WithEndpointURL(collector.String()), otlptracehttp.WithRetry(retry)),
		resource: new(resourcepb.Resource),
		json:     envIs("OTEL_EXPORTER_OTLP_PROTOCOL", "http/json") || envIs("OTEL_EXPORTER_OTLP_TRACES_PROTOCOL", "http/json"),
	}
	for _, a := range service.Attributes() { // All of these attributes are strings.
		value := &commonpb.AnyValue{Value: &commonpb.AnyValue_StringValue{StringValue: a.Value.AsString()}}
		x.resource.Attributes = append(x.resource.Attributes, &commonpb.KeyValue{Key: string(a.Key), Value: value})
	}
	if err := x.client.Start(ctx); err != nil {
		return nil, fmt.Errorf("cannot export to %s: %w", collector, err)
	}
	return x, nil
}

func (x *exporter) export(ctx context.Context, encoded []byte) (err error) {
	spans := new(tracepb.ScopeSpans)
	if x.json {
		err = proto.Unmarshal(encoded, spans)
	} else {
		spans.ProtoReflect().SetUnknown(encoded) // Unknown fields are marshalled unchanged.
	}
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	spans.Scope = &commonpb.InstrumentationScope{Name: scopeName}
	return x.client.UploadTraces(ctx, []*tracepb.ResourceSpans{{Resource: x.resource, ScopeSpans: []*tracepb.ScopeSpans{spans}}})
}
