// Package api uses each exported name of release 0.1.0 at the type that it had
// there. It must go on building, and is never edited.
package api

import (
	"context"
	"image"
	"io"
	"io/fs"
	"net"
	"net/http"
	"time"

	"github.com/mistara-dev/mistara/core"
	"github.com/mistara-dev/mistara/core/atomicfile"
	"github.com/mistara-dev/mistara/core/detect"
	"github.com/mistara-dev/mistara/core/detect/blur"
	"github.com/mistara-dev/mistara/core/detect/fcn"
	"github.com/mistara-dev/mistara/core/detect/gan"
	"github.com/mistara-dev/mistara/core/detect/maskrcnn"
	"github.com/mistara-dev/mistara/core/detect/siamese"
	"github.com/mistara-dev/mistara/core/extract"
	"github.com/mistara-dev/mistara/core/format"
	"github.com/mistara-dev/mistara/core/geom"
	"github.com/mistara-dev/mistara/core/layout"
	"github.com/mistara-dev/mistara/core/metric"
	"github.com/mistara-dev/mistara/core/nn"
	"github.com/mistara-dev/mistara/core/nn/cpu"
	"github.com/mistara-dev/mistara/core/nn/gpu"
	"github.com/mistara-dev/mistara/core/nn/onnx"
	"github.com/mistara-dev/mistara/core/nn/reference"
	"github.com/mistara-dev/mistara/core/page"
	"github.com/mistara-dev/mistara/core/raster"
	"github.com/mistara-dev/mistara/core/scan"
	"github.com/mistara-dev/mistara/core/synth"
	"github.com/mistara-dev/mistara/core/train"
	"github.com/mistara-dev/mistara/graphcut"
	"github.com/mistara-dev/mistara/models"
	"github.com/mistara-dev/mistara/server"
	"github.com/mistara-dev/mistara/static"
)

func is[T any](value T) T { return value }

func zero[T any]() (value T) { return value }

var (
	_ core.Editor
	_ = is[func(context.Context, *page.Page) (*page.Page, error)](new(core.Editor).Apply)
	_ = is[*error](&core.ErrOption)
	_ core.Method
	_ = is[*string](&new(core.Method).Name)
	_ = is[*string](&new(core.Method).Summary)
	_ = is[*bool](&new(core.Method).NeedsModel)
	_ = is[*[]string](&new(core.Method).Layouts)
	_ = is[func([]byte) string](core.MethodOf)
	_ = is[func() []core.Method](core.Methods)
	_ = is[func(core.Options) (*core.Segmenter, error)](core.New)
	_ = is[func(context.Context, image.Image, *page.Page) (*core.Editor, error)](core.NewEditor)
	_ core.Options
	_ = is[*string](&new(core.Options).Method)
	_ = is[*[]byte](&new(core.Options).Model)
	_ = is[*string](&new(core.Options).Backend)
	_ = is[*string](&new(core.Options).Layout)
	_ = is[*page.Direction](&new(core.Options).Direction)
	_ = is[*int](&new(core.Options).Threads)
	_ = is[func(context.Context, image.Image, *page.Page) (*page.Page, error)](core.Refit)
	_ core.Segmenter
	_ = is[func() error](new(core.Segmenter).Close)
	_ = is[func() string](new(core.Segmenter).Device)
	_ = is[func() page.Producer](new(core.Segmenter).Producer)
	_ = is[func(context.Context, image.Image) (image.Image, error)](new(core.Segmenter).PseudoColour)
	_ = is[func(context.Context, image.Image) (*page.Page, error)](new(core.Segmenter).Segment)
	_ = is[string](core.Version)
	_ = is[func(context.Context, func(stage string, done float64)) context.Context](core.WithProgress)
)

var (
	_ = is[func(string, func(io.Writer) error) error](atomicfile.Create)
	_ = is[func(string, func(io.Writer) error) error](atomicfile.Write)
)

var (
	_ = is[detect.Detector]((interface {
		Detect(ctx context.Context, picture *image.Gray, progress func(done float64)) ([]detect.Guide, error)
	})(nil))
	_ = is[interface {
		Detect(ctx context.Context, picture *image.Gray, progress func(done float64)) ([]detect.Guide, error)
	}](detect.Detector(nil))
	_ detect.Guide
	_ = is[*geom.Polyline](&new(detect.Guide).BlobLine)
	_ = is[*geom.Polyline](&new(detect.Guide).Baseline)
	_ = is[*geom.Polyline](&new(detect.Guide).Upper)
	_ = is[*geom.Polyline](&new(detect.Guide).Lower)
	_ = is[*float64](&new(detect.Guide).Spacing)
	_ = is[*float64](&new(detect.Guide).Confidence)
)

var (
	_ blur.Detector
	_ = is[func(context.Context, *image.Gray, func(done float64)) ([]detect.Guide, error)](new(blur.Detector).Detect)
	_ = is[func() []string](blur.Layouts)
	_ = is[func(blur.Options) (*blur.Detector, error)](blur.New)
	_ blur.Options
	_ = is[*string](&new(blur.Options).Layout)
	_ = is[*int](&new(blur.Options).Threads)
	_ map[blur.Options]bool
)

var (
	_ fcn.Detector
	_ = is[func() error](new(fcn.Detector).Close)
	_ = is[func(context.Context, *image.Gray, func(done float64)) ([]detect.Guide, error)](new(fcn.Detector).Detect)
	_ = is[func() string](new(fcn.Detector).Device)
	_ = is[func() string](new(fcn.Detector).Model)
	_ = is[func([]byte, fcn.Options) (*fcn.Detector, error)](fcn.New)
	_ fcn.Options
	_ = is[*string](&new(fcn.Options).Backend)
	_ = is[*int](&new(fcn.Options).Threads)
	_ map[fcn.Options]bool
)

var (
	_ gan.Detector
	_ = is[func() error](new(gan.Detector).Close)
	_ = is[func(context.Context, *image.Gray, func(done float64)) ([]detect.Guide, error)](new(gan.Detector).Detect)
	_ = is[func() string](new(gan.Detector).Device)
	_ = is[func() string](new(gan.Detector).Model)
	_ = is[func([]byte, gan.Options) (*gan.Detector, error)](gan.New)
	_ gan.Options
	_ = is[*string](&new(gan.Options).Backend)
	_ = is[*int](&new(gan.Options).Threads)
	_ map[gan.Options]bool
)

var (
	_ maskrcnn.Detector
	_ = is[func() error](new(maskrcnn.Detector).Close)
	_ = is[func(context.Context, *image.Gray, func(done float64)) ([]detect.Guide, error)](new(maskrcnn.Detector).Detect)
	_ = is[func() string](new(maskrcnn.Detector).Device)
	_ = is[func() string](new(maskrcnn.Detector).Model)
	_ = is[func() []string](maskrcnn.Layouts)
	_ = is[func([]byte, maskrcnn.Options) (*maskrcnn.Detector, error)](maskrcnn.New)
	_ maskrcnn.Options
	_ = is[*string](&new(maskrcnn.Options).Backend)
	_ = is[*int](&new(maskrcnn.Options).Threads)
	_ = is[*string](&new(maskrcnn.Options).Layout)
	_ map[maskrcnn.Options]bool
)

var (
	_ siamese.Detector
	_ = is[func() error](new(siamese.Detector).Close)
	_ = is[func(context.Context, *image.Gray, func(done float64)) ([]detect.Guide, error)](new(siamese.Detector).Detect)
	_ = is[func() string](new(siamese.Detector).Device)
	_ = is[func() string](new(siamese.Detector).Model)
	_ = is[func(context.Context, *image.Gray) (image.Image, error)](new(siamese.Detector).PseudoColour)
	_ = is[func([]byte, siamese.Options) (*siamese.Detector, error)](siamese.New)
	_ siamese.Options
	_ = is[*string](&new(siamese.Options).Backend)
	_ = is[*int](&new(siamese.Options).Threads)
	_ map[siamese.Options]bool
)

var (
	_ = is[func(context.Context, *image.Gray, []detect.Guide, extract.Options) ([]page.Line, error)](extract.Lines)
	_ = is[func(context.Context, *image.Gray, []detect.Guide, extract.Options) (*extract.Sheet, error)](extract.NewSheet)
	_ extract.Options
	_ = is[*int](&new(extract.Options).Threads)
	_ = is[*bool](&new(extract.Options).Nearest)
	_ map[extract.Options]bool
	_ extract.Sheet
	_ = is[func(context.Context, []detect.Guide) ([]page.Line, []bool, error)](new(extract.Sheet).Cut)
)

var (
	_ = is[func() []format.Format](format.All)
	_ format.Canvas
	_ = is[*string](&new(format.Canvas).ID)
	_ = is[*int](&new(format.Canvas).Width)
	_ = is[*int](&new(format.Canvas).Height)
	_ map[format.Canvas]bool
	_ = is[*error](&format.ErrUnknown)
	_ format.Format
	_ = is[*string](&new(format.Format).Name)
	_ = is[*string](&new(format.Format).Extension)
	_ = is[*string](&new(format.Format).MediaType)
	_ map[format.Format]bool
	_ = is[int](format.MaxBytes)
	_ format.Options
	_ = is[**image.Gray](&new(format.Options).Picture)
	_ = is[*time.Time](&new(format.Options).Time)
	_ = is[*bool](&new(format.Options).Ink)
	_ = is[*format.Canvas](&new(format.Options).Canvas)
	_ map[format.Options]bool
	_ = is[func([]byte) (*page.Page, error)](format.Read)
	_ = is[func(io.Writer, string, *page.Page, format.Options) error](format.Write)
)

var (
	_ geom.Affine
	_ = is[*geom.Point](&new(geom.Affine).Origin)
	_ = is[*geom.Point](&new(geom.Affine).X)
	_ = is[*geom.Point](&new(geom.Affine).Y)
	_ map[geom.Affine]bool
	_ = is[func(geom.Point) geom.Point](zero[geom.Affine]().Apply)
	_ = is[func() geom.Affine](zero[geom.Affine]().Inverse)
	_ = is[func(geom.Point) geom.Point](zero[geom.Affine]().Turn)
	_ = is[func([]geom.Point) geom.Rect](geom.Bounds)
	_ geom.Point
	_ = is[*float64](&new(geom.Point).X)
	_ = is[*float64](&new(geom.Point).Y)
	_ map[geom.Point]bool
	_ = is[func(geom.Point) geom.Point](zero[geom.Point]().Add)
	_ = is[func(geom.Point) float64](zero[geom.Point]().Cross)
	_ = is[func(geom.Point) float64](zero[geom.Point]().Dist)
	_ = is[func(geom.Point) float64](zero[geom.Point]().Dot)
	_ = is[func() float64](zero[geom.Point]().Len)
	_ = is[func(geom.Point, float64) geom.Point](zero[geom.Point]().Lerp)
	_ = is[func(float64) geom.Point](zero[geom.Point]().Mul)
	_ = is[func(geom.Point) geom.Point](zero[geom.Point]().Sub)
	_ = is[func() geom.Point](zero[geom.Point]().Unit)
	_ = is[func() geom.Point](zero[geom.Point]().Up)
	_ = ([]geom.Point)(*new(geom.Polygon))
	_ = is[func() float64](zero[geom.Polygon]().Area)
	_ = is[func(geom.Point) bool](zero[geom.Polygon]().Contains)
	_ = is[func() geom.Polyline](zero[geom.Polygon]().Skeleton)
	_ = ([]geom.Point)(*new(geom.Polyline))
	_ = is[func() float64](zero[geom.Polyline]().Length)
	_ = is[func(geom.Point) geom.Point](zero[geom.Polyline]().Nearest)
	_ = is[func(float64) geom.Polyline](zero[geom.Polyline]().Resample)
	_ = is[func(float64) geom.Polyline](zero[geom.Polyline]().Simplify)
	_ = is[func(int, int) geom.Point](zero[geom.Polyline]().Tangent)
	_ = is[func(float64, float64) geom.Point](geom.Pt)
	_ geom.Rect
	_ = is[*geom.Point](&new(geom.Rect).Min)
	_ = is[*geom.Point](&new(geom.Rect).Max)
	_ map[geom.Rect]bool
	_ = is[func(float64) geom.Rect](zero[geom.Rect]().Grow)
	_ = is[func(geom.Rect) bool](zero[geom.Rect]().Overlaps)
)

var (
	_ = is[func(*page.Page)](layout.Arrange)
	_ = is[func(*page.Page)](layout.Mend)
)

var (
	_ metric.BaselineScore
	_ = is[*float64](&new(metric.BaselineScore).Precision)
	_ = is[*float64](&new(metric.BaselineScore).Recall)
	_ map[metric.BaselineScore]bool
	_ = is[func() float64](zero[metric.BaselineScore]().F)
	_ = is[func([]geom.Polyline, []geom.Polyline) (float64, float64)](metric.Baselines)
	_ = is[func(image.Image) *metric.Mask](metric.CodedInk)
	_ = is[func(*page.Page, *page.Page, *metric.Mask) metric.Result](metric.Compare)
	_ = is[metric.Verdict](metric.False)
	_ = is[func(*image.Gray) *metric.Mask](metric.Ink)
	_ metric.InkScore
	_ = is[*float64](&new(metric.InkScore).LineIU)
	_ = is[*float64](&new(metric.InkScore).PixelIU)
	_ = is[func(float64) (float64, float64, float64)](zero[metric.InkScore]().FM)
	_ metric.Mask
	_ = is[metric.Verdict](metric.Merged)
	_ = is[metric.Verdict](metric.Missed)
	_ = is[metric.Verdict](metric.Partial)
	_ metric.Result
	_ = is[**metric.BaselineScore](&new(metric.Result).Baselines)
	_ = is[**metric.InkScore](&new(metric.Result).Ink)
	_ = is[*[]metric.Verdict](&new(metric.Result).Truth)
	_ = is[*[]metric.Verdict](&new(metric.Result).Found)
	_ = is[metric.Verdict](metric.Right)
	_ = is[metric.Verdict](metric.Split)
	_ = is[func([]metric.Result) (*metric.BaselineScore, *metric.InkScore)](metric.Total)
	_ = (string)(*new(metric.Verdict))
)

var (
	_ nn.AdamW
	_ = is[*int](&new(nn.AdamW).Step)
	_ = is[*float32](&new(nn.AdamW).Rate)
	_ = is[*float32](&new(nn.AdamW).Decay)
	_ = is[*float32](&new(nn.AdamW).Beta1)
	_ = is[*float32](&new(nn.AdamW).Beta2)
	_ = is[*float32](&new(nn.AdamW).Epsilon)
	_ map[nn.AdamW]bool
	_ nn.Add
	_ = is[func([]nn.Shape) (nn.Shape, error)](zero[nn.Add]().Shape)
	_ nn.Batch
	_ = is[*nn.Tensor](&new(nn.Batch).Input)
	_ = is[*nn.Tensor](&new(nn.Batch).Target)
	_ = is[*nn.Tensor](&new(nn.Batch).Weight)
	_ nn.Conv
	_ = is[*int](&new(nn.Conv).In)
	_ = is[*int](&new(nn.Conv).Out)
	_ = is[*[2]int](&new(nn.Conv).Kernel)
	_ = is[*[2]int](&new(nn.Conv).Stride)
	_ = is[*[2]int](&new(nn.Conv).Dilation)
	_ = is[*[2]int](&new(nn.Conv).Before)
	_ = is[*[2]int](&new(nn.Conv).After)
	_ = is[**nn.Param](&new(nn.Conv).Weights)
	_ = is[**nn.Param](&new(nn.Conv).Bias)
	_ = is[*bool](&new(nn.Conv).Relu)
	_ map[nn.Conv]bool
	_ = is[func([]nn.Shape) (nn.Shape, error)](new(nn.Conv).Shape)
	_ = is[func(*nn.Graph) (*nn.Graph, error)](nn.Fold)
	_ nn.Graph
	_ = is[*[]nn.Node](&new(nn.Graph).Nodes)
	_ = is[func(string, nn.Op, ...nn.Value) nn.Value](new(nn.Graph).Add)
	_ = is[func() []*nn.Param](new(nn.Graph).Params)
	_ = is[func(nn.Shape) ([]nn.Shape, error)](new(nn.Graph).Shapes)
	_ nn.Head
	_ = is[*bool](&new(nn.Head).Logistic)
	_ = is[*float32](&new(nn.Head).Dice)
	_ = is[*float32](&new(nn.Head).Weight)
	_ map[nn.Head]bool
	_ = is[float64](nn.HuberKnee)
	_ = is[nn.Value](nn.Input)
	_ = is[nn.Learner]((interface {
		Close() error
		Step(batch nn.Batch, optimiser nn.AdamW) (loss float64, err error)
		Sync() error
	})(nil))
	_ = is[interface {
		Close() error
		Step(batch nn.Batch, optimiser nn.AdamW) (loss float64, err error)
		Sync() error
	}](nn.Learner(nil))
	_ nn.MaxPool
	_ = is[func([]nn.Shape) (nn.Shape, error)](zero[nn.MaxPool]().Shape)
	_ = is[func(int, int, int, int) *nn.Conv](nn.NewConv)
	_ = is[func(int) *nn.NormRelu](nn.NewNormRelu)
	_ = is[func(*nn.Graph, nn.Shape, bool) (*nn.Plan, error)](nn.NewPlan)
	_ = is[func(nn.Shape) nn.Tensor](nn.NewTensor)
	_ nn.Node
	_ = is[*string](&new(nn.Node).Name)
	_ = is[*nn.Op](&new(nn.Node).Op)
	_ = is[*[]nn.Value](&new(nn.Node).In)
	_ = is[float64](nn.NormEpsilon)
	_ = is[float64](nn.NormMomentum)
	_ nn.NormRelu
	_ = is[**nn.Param](&new(nn.NormRelu).Scale)
	_ = is[**nn.Param](&new(nn.NormRelu).Shift)
	_ = is[*[]float32](&new(nn.NormRelu).Mean)
	_ = is[*[]float32](&new(nn.NormRelu).Variance)
	_ = is[func([]nn.Shape) (nn.Shape, error)](new(nn.NormRelu).Shape)
	_ = is[nn.Op]((interface {
		Shape(in []nn.Shape) (nn.Shape, error)
	})(nil))
	_ = is[interface {
		Shape(in []nn.Shape) (nn.Shape, error)
	}](nn.Op(nil))
	_ nn.Param
	_ = is[*[]float32](&new(nn.Param).Value)
	_ = is[*bool](&new(nn.Param).Decays)
	_ = is[*[]float32](&new(nn.Param).Momentum)
	_ = is[*[]float32](&new(nn.Param).Energy)
	_ nn.Plan
	_ = is[*[]nn.Shape](&new(nn.Plan).Shapes)
	_ = is[*[]int](&new(nn.Plan).Offsets)
	_ = is[*[]int](&new(nn.Plan).Gradients)
	_ = is[*int](&new(nn.Plan).Size)
	_ = is[nn.Runner]((interface {
		Close() error
		Run(ctx context.Context, input nn.Tensor) (nn.Tensor, error)
	})(nil))
	_ = is[interface {
		Close() error
		Run(ctx context.Context, input nn.Tensor) (nn.Tensor, error)
	}](nn.Runner(nil))
	_ nn.Shape
	_ = is[*int](&new(nn.Shape).N)
	_ = is[*int](&new(nn.Shape).H)
	_ = is[*int](&new(nn.Shape).W)
	_ = is[*int](&new(nn.Shape).C)
	_ map[nn.Shape]bool
	_ = is[func() int](zero[nn.Shape]().Len)
	_ nn.Tensor
	_ = is[*nn.Shape](&new(nn.Tensor).Shape)
	_ = is[*[]float32](&new(nn.Tensor).Data)
	_ = is[func() int](zero[nn.Tensor]().Len)
	_ = is[func(int, int) []float32](zero[nn.Tensor]().Row)
	_ nn.Upsample
	_ = is[func([]nn.Shape) (nn.Shape, error)](zero[nn.Upsample]().Shape)
	_ nn.UpsampleAdd
	_ = is[func([]nn.Shape) (nn.Shape, error)](zero[nn.UpsampleAdd]().Shape)
	_ = (int)(*new(nn.Value))
)

var (
	_ = is[func() string](cpu.Instructions)
	_ = is[func(*nn.Graph, []nn.Head, int) (nn.Learner, error)](cpu.NewLearner)
	_ = is[func(*nn.Graph, int) (nn.Runner, error)](cpu.NewRunner)
	_ = is[func(*nn.Graph, int) (*cpu.Tape, error)](cpu.NewTape)
	_ cpu.Tape
	_ = is[func(bool) nn.Tensor](new(cpu.Tape).Backward)
	_ = is[func(nn.Tensor) (nn.Tensor, nn.Tensor, error)](new(cpu.Tape).Forward)
	_ = is[func(nn.AdamW)](new(cpu.Tape).Update)
)

var (
	_ gpu.Learner
	_ = is[func() string](new(gpu.Learner).Adapter)
	_ = is[func() error](new(gpu.Learner).Close)
	_ = is[func(nn.Batch, nn.AdamW) (float64, error)](new(gpu.Learner).Step)
	_ = is[func() error](new(gpu.Learner).Sync)
	_ = is[func(*nn.Graph, []nn.Head, gpu.Options) (*gpu.Learner, error)](gpu.NewLearner)
	_ = is[func(*nn.Graph, gpu.Options) (*gpu.Runner, error)](gpu.NewRunner)
	_ gpu.Options
	_ = is[*bool](&new(gpu.Options).Software)
	_ map[gpu.Options]bool
	_ gpu.Runner
	_ = is[func() string](new(gpu.Runner).Adapter)
	_ = is[func() error](new(gpu.Runner).Close)
	_ = is[func(context.Context, nn.Tensor) (nn.Tensor, error)](new(gpu.Runner).Run)
)

var (
	_ onnx.Branch
	_ = is[*string](&new(onnx.Branch).Name)
	_ = is[**nn.Graph](&new(onnx.Branch).Graph)
	_ = is[*[2]int](&new(onnx.Branch).Pooled)
	_ map[onnx.Branch]bool
	_ = is[*error](&onnx.ErrInvalid)
	_ = is[*error](&onnx.ErrTooLarge)
	_ = is[*error](&onnx.ErrUnsupported)
	_ onnx.Model
	_ = is[*map[string]string](&new(onnx.Model).Metadata)
	_ = is[*string](&new(onnx.Model).Producer)
	_ = is[*int](&new(onnx.Model).Opset)
	_ = is[*nn.Shape](&new(onnx.Model).Input)
	_ = is[*map[string]int](&new(onnx.Model).Operators)
	_ = is[*int](&new(onnx.Model).Weights)
	_ = is[func(string) (*onnx.Model, error)](new(onnx.Model).Branch)
	_ = is[func(nn.Shape) (*nn.Graph, error)](new(onnx.Model).Graph)
	_ = is[func(nn.Shape, func(*nn.Graph) (nn.Runner, error)) (nn.Runner, error)](new(onnx.Model).Runner)
	_ = is[func([]byte) (*onnx.Model, error)](onnx.Read)
	_ = is[func(*nn.Graph, onnx.WriteOptions) ([]byte, error)](onnx.Write)
	_ onnx.WriteOptions
	_ = is[*map[string]string](&new(onnx.WriteOptions).Metadata)
	_ = is[*bool](&new(onnx.WriteOptions).Half)
	_ = is[*[]onnx.Branch](&new(onnx.WriteOptions).Branches)
)

var (
	_ = is[func([]byte) (nn.Runner, error)](reference.NewRunner)
)

var (
	_ = (string)(*new(page.Direction))
	_ = is[page.Direction](page.LeftToRight)
	_ page.Line
	_ = is[*string](&new(page.Line).ID)
	_ = is[*string](&new(page.Line).Region)
	_ = is[*string](&new(page.Line).Type)
	_ = is[*string](&new(page.Line).Text)
	_ = is[*geom.Polyline](&new(page.Line).Baseline)
	_ = is[*geom.Polygon](&new(page.Line).Polygon)
	_ = is[*geom.Polyline](&new(page.Line).BlobLine)
	_ = is[*float64](&new(page.Line).Confidence)
	_ = is[*[]page.Run](&new(page.Line).Ink)
	_ page.Page
	_ = is[*string](&new(page.Page).Image)
	_ = is[*int](&new(page.Page).Width)
	_ = is[*int](&new(page.Page).Height)
	_ = is[*page.Direction](&new(page.Page).Direction)
	_ = is[*page.Producer](&new(page.Page).Producer)
	_ = is[*[]page.Region](&new(page.Page).Regions)
	_ = is[*[]page.Line](&new(page.Page).Lines)
	_ = is[func(int, int) (*page.Page, error)](new(page.Page).Resize)
	_ page.Producer
	_ = is[*string](&new(page.Producer).Program)
	_ = is[*string](&new(page.Producer).Method)
	_ = is[*string](&new(page.Producer).Model)
	_ map[page.Producer]bool
	_ page.Region
	_ = is[*string](&new(page.Region).ID)
	_ = is[*string](&new(page.Region).Type)
	_ = is[*geom.Polygon](&new(page.Region).Polygon)
	_ = is[*string](&new(page.Region).Kind)
	_ = is[page.Direction](page.RightToLeft)
	_ page.Run
	_ = is[*int32](&new(page.Run).Y)
	_ = is[*int32](&new(page.Run).X0)
	_ = is[*int32](&new(page.Run).X1)
	_ map[page.Run]bool
)

var (
	_ = is[func(context.Context, *image.Gray, int, int) ([]raster.Run, error)](raster.Binarise)
	_ = is[func([]raster.Run) ([]int32, int)](raster.Components)
	_ = is[func(*image.Gray, int, int) *image.Gray](raster.Resize)
	_ = is[func(int, *image.Gray, int, int) *image.Gray](raster.ResizeOn)
	_ raster.Run
	_ = is[*int32](&new(raster.Run).Y)
	_ = is[*int32](&new(raster.Run).X0)
	_ = is[*int32](&new(raster.Run).X1)
	_ map[raster.Run]bool
	_ = is[func([]byte, *image.Gray, geom.Point, geom.Point, byte)](raster.Sample)
)

var (
	_ = is[func([]byte) (*image.Gray, error)](scan.Decode)
	_ scan.Document
	_ = is[func() error](new(scan.Document).Close)
	_ = is[func(int) (image.Image, error)](new(scan.Document).Colour)
	_ = is[func(int) (*image.Gray, error)](new(scan.Document).Gray)
	_ = is[func() int](new(scan.Document).Pages)
	_ = is[*error](&scan.ErrInvalid)
	_ = is[*error](&scan.ErrTooLarge)
	_ = is[*error](&scan.ErrUnsupported)
	_ = is[func([]byte) (*scan.Document, error)](scan.Open)
	_ = is[func([]byte) error](scan.Sniff)
)

var (
	_ = is[synth.Script](synth.Arabic)
	_ = is[synth.Script](synth.Bangla)
	_ = is[synth.Kind](synth.Blank)
	_ = is[synth.Kind](synth.Chart)
	_ = is[synth.Script](synth.Chinese)
	_ = is[synth.Kind](synth.Curved)
	_ = is[synth.Script](synth.Devanagari)
	_ = is[synth.Kind](synth.Faded)
	_ synth.Generator
	_ = is[func(uint64) (*image.Gray, *page.Page)](new(synth.Generator).Page)
	_ = is[synth.Kind](synth.Glossed)
	_ = is[synth.Script](synth.Greek)
	_ = is[synth.Script](synth.Hebrew)
	_ = (string)(*new(synth.Kind))
	_ = is[synth.Script](synth.Latin)
	_ = is[synth.Kind](synth.Margins)
	_ = is[synth.Kind](synth.Mixed)
	_ = is[func(synth.Options) (*synth.Generator, error)](synth.New)
	_ synth.Options
	_ = is[*[]string](&new(synth.Options).FontDirs)
	_ = is[*synth.Script](&new(synth.Options).Script)
	_ = is[*synth.Kind](&new(synth.Options).Kind)
	_ = is[synth.Kind](synth.Plain)
	_ = is[synth.Kind](synth.Scattered)
	_ = (string)(*new(synth.Script))
	_ = is[synth.Kind](synth.Showpiece)
	_ = is[synth.Kind](synth.Spread)
	_ = is[synth.Kind](synth.Table)
	_ = is[synth.Kind](synth.TwoColumns)
	_ = is[synth.Kind](synth.Verse)
	_ = is[synth.Kind](synth.WideGaps)
)

var (
	_ = is[*error](&train.ErrOption)
	_ train.Inventory
	_ = is[*int](&new(train.Inventory).Pages)
	_ = is[*int](&new(train.Inventory).Lines)
	_ = is[*[]string](&new(train.Inventory).Aside)
	_ = is[*bool](&new(train.Inventory).Shared)
	_ = is[*[]train.Skip](&new(train.Inventory).Skipped)
	_ = is[func() []string](train.Methods)
	_ train.Options
	_ = is[*string](&new(train.Options).Method)
	_ = is[*[]string](&new(train.Options).Inputs)
	_ = is[*[]float64](&new(train.Options).Shares)
	_ = is[*bool](&new(train.Options).KeepBlank)
	_ = is[*string](&new(train.Options).Out)
	_ = is[*[]byte](&new(train.Options).From)
	_ = is[*[]byte](&new(train.Options).Encoder)
	_ = is[*string](&new(train.Options).Arch)
	_ = is[*int](&new(train.Options).Width)
	_ = is[*bool](&new(train.Options).NoDiscriminator)
	_ = is[*int](&new(train.Options).Steps)
	_ = is[*time.Duration](&new(train.Options).Duration)
	_ = is[*float64](&new(train.Options).Rate)
	_ = is[*uint64](&new(train.Options).Seed)
	_ = is[*string](&new(train.Options).Name)
	_ = is[*string](&new(train.Options).Credits)
	_ = is[*bool](&new(train.Options).Float32)
	_ = is[*string](&new(train.Options).Backend)
	_ = is[*int](&new(train.Options).Threads)
	_ = is[*train.Watch](&new(train.Options).Watch)
	_ train.Outcome
	_ = is[**metric.BaselineScore](&new(train.Outcome).Before)
	_ = is[*metric.BaselineScore](&new(train.Outcome).After)
	_ = is[*float64](&new(train.Outcome).Pairs)
	_ = is[*bool](&new(train.Outcome).Improved)
	_ = is[*int](&new(train.Outcome).Steps)
	_ map[train.Outcome]bool
	_ train.Point
	_ = is[*int](&new(train.Point).Step)
	_ = is[*float64](&new(train.Point).Loss)
	_ = is[*metric.BaselineScore](&new(train.Point).Score)
	_ = is[*float64](&new(train.Point).Pairs)
	_ map[train.Point]bool
	_ = is[func() string](zero[train.Point]().String)
	_ = is[func(context.Context, train.Options) (*train.Outcome, error)](train.Run)
	_ train.Skip
	_ = is[*string](&new(train.Skip).File)
	_ = is[*string](&new(train.Skip).Reason)
	_ map[train.Skip]bool
	_ train.Watch
	_ = is[*func(done int, pages int)](&new(train.Watch).Reading)
	_ = is[*func(train.Inventory)](&new(train.Watch).Found)
	_ = is[*func(device string, step int)](&new(train.Watch).Started)
	_ = is[*func(step int, loss float64, done float64, left time.Duration)](&new(train.Watch).Stepped)
	_ = is[*func(train.Point)](&new(train.Watch).Scored)
)

var (
	_ graphcut.Candidate
	_ = is[*int](&new(graphcut.Candidate).Label)
	_ = is[*float64](&new(graphcut.Candidate).Cost)
	_ map[graphcut.Candidate]bool
	_ graphcut.Graph
	_ = is[func(int, int, float64, float64)](new(graphcut.Graph).AddEdge)
	_ = is[func(int, float64, float64)](new(graphcut.Graph).AddTerminals)
	_ = is[func(context.Context) (float64, error)](new(graphcut.Graph).MaxFlow)
	_ = is[func(int)](new(graphcut.Graph).Reset)
	_ = is[func(int) bool](new(graphcut.Graph).SourceSide)
	_ graphcut.Pair
	_ = is[*int](&new(graphcut.Pair).A)
	_ = is[*int](&new(graphcut.Pair).B)
	_ = is[*float64](&new(graphcut.Pair).Weight)
	_ map[graphcut.Pair]bool
	_ graphcut.Potts
	_ = is[*[][]graphcut.Candidate](&new(graphcut.Potts).Sites)
	_ = is[*[]graphcut.Pair](&new(graphcut.Potts).Pairs)
	_ = is[func(context.Context) ([]int, float64, error)](new(graphcut.Potts).Expand)
)

var (
	_ = is[func() []byte](models.Default)
	_ = is[func(string) []byte](models.For)
)

var (
	_ server.Model
	_ = is[*string](&new(server.Model).Name)
	_ = is[*[]byte](&new(server.Model).Data)
	_ = is[func(fs.FS, ...server.Model) (*server.Site, error)](server.New)
	_ server.Site
	_ = is[func(context.Context, net.Listener) error](new(server.Site).Serve)
	_ = is[func(http.ResponseWriter, *http.Request)](new(server.Site).ServeHTTP)
	_ = is[func(string) error](new(server.Site).Write)
)

var (
	_ = is[func() fs.FS](static.Files)
)
