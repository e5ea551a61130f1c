package gpu

import _ "embed"

// A whole shader is the prelude and some of the others, joined. Each file has
// its own variable so that the linker drops those of training from the browser's engine.
var (
	//go:embed shaders/adamw.wgsl
	adamwShader string
	//go:embed shaders/conv.wgsl
	convShader string
	//go:embed shaders/each.wgsl
	eachShader string
	//go:embed shaders/fold.wgsl
	foldShader string
	//go:embed shaders/loss.wgsl
	lossShader string
	//go:embed shaders/loss_gradient.wgsl
	lossGradientShader string
	//go:embed shaders/loss_sums.wgsl
	lossSumsShader string
	//go:embed shaders/norm.wgsl
	normShader string
	//go:embed shaders/norm_apply.wgsl
	normApplyShader string
	//go:embed shaders/norm_frozen.wgsl
	normFrozenShader string
	//go:embed shaders/norm_gate.wgsl
	normGateShader string
	//go:embed shaders/norm_gate_sums.wgsl
	normGateSumsShader string
	//go:embed shaders/norm_gradient.wgsl
	normGradientShader string
	//go:embed shaders/norm_sums.wgsl
	normSumsShader string
	//go:embed shaders/pool.wgsl
	poolShader string
	//go:embed shaders/pool_gradient.wgsl
	poolGradientShader string
	//go:embed shaders/prelude.wgsl
	preludeShader string
	//go:embed shaders/rechannel.wgsl
	rechannelShader string
	//go:embed shaders/sums.wgsl
	sumsShader string
	//go:embed shaders/unpack.wgsl
	unpackShader string
	//go:embed shaders/upsample.wgsl
	upsampleShader string
	//go:embed shaders/upsample_add.wgsl
	upsampleAddShader string
	//go:embed shaders/upsample_gradient.wgsl
	upsampleGradientShader string
	//go:embed shaders/weight_gradient.wgsl
	weightGradientShader string
)
