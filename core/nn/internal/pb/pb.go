// Package pb names the numbers of onnx.proto. A field is named for its message
// and itself: ModelGraph is ModelProto.graph.
package pb

// The fields of ModelProto, OperatorSetIdProto and StringStringEntryProto.
const (
	ModelIRVersion       = 1
	ModelProducerName    = 2
	ModelProducerVersion = 3
	ModelGraph           = 7
	ModelOpsetImport     = 8
	ModelMetadata        = 14

	OpsetDomain  = 1
	OpsetVersion = 2

	EntryKey   = 1
	EntryValue = 2
)

// The fields of GraphProto and NodeProto.
const (
	GraphNode              = 1
	GraphName              = 2
	GraphInitializer       = 5
	GraphInput             = 11
	GraphOutput            = 12
	GraphSparseInitializer = 15

	NodeInput     = 1
	NodeOutput    = 2
	NodeName      = 3
	NodeOpType    = 4
	NodeAttribute = 5
	NodeDomain    = 7
)

// The fields of AttributeProto, and the values of its AttributeType.
const (
	AttributeName    = 1
	AttributeFloat   = 2
	AttributeInt     = 3
	AttributeString  = 4
	AttributeTensor  = 5
	AttributeFloats  = 7
	AttributeInts    = 8
	AttributeStrings = 9
	AttributeType    = 20

	IsFloat   = 1
	IsInt     = 2
	IsString  = 3
	IsInts    = 7
	IsStrings = 8
)

// The fields of TensorProto.
const (
	TensorDims         = 1
	TensorDataType     = 2
	TensorFloatData    = 4
	TensorInt32Data    = 5
	TensorInt64Data    = 7
	TensorName         = 8
	TensorRawData      = 9
	TensorDoubleData   = 10
	TensorDataLocation = 14
)

// The fields of ValueInfoProto, and of the messages within it down to a Dimension.
const (
	ValueInfoName      = 1
	ValueInfoType      = 2
	TypeTensor         = 1
	TensorTypeElemType = 1
	TensorTypeShape    = 2
	ShapeDim           = 1
	DimValue           = 1
	DimParam           = 2
)

// The values of TensorProto.DataType.
const (
	Float   = 1
	Uint8   = 2
	Int8    = 3
	Int32   = 6
	Int64   = 7
	Bool    = 9
	Float16 = 10
	Double  = 11
)
