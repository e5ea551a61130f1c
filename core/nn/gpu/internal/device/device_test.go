package device

import "testing"

func TestSoftwareIsToldByFlagOrName(t *testing.T) {
	for adapter, software := range map[Adapter]bool{
		{Name: "NVIDIA GeForce RTX 4070, Vulkan"}:           false,
		{Name: "apple metal-3"}:                             false,
		{Name: "WebGPU", Software: true}:                    true,
		{Name: "google swiftshader"}:                        true,
		{Name: "llvmpipe (LLVM 15.0.6, 256 bits), Vulkan"}:  true,
		{Name: "Microsoft Basic Render Driver, DirectX 12"}: true,
	} {
		if refused := adapter.accept(false) != nil; refused != software || adapter.Software != software || adapter.accept(true) != nil {
			t.Errorf("%+v is refused: %v", adapter, refused)
		}
	}
}
