using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Spate.Hashing;

namespace Spate.Tests.Hashing;

/// <summary>The test script runs the hashing tests again with AVX-512 off. These prove which code each run tested.</summary>
public class ChosenPathTests
{
    [Fact]
    public void The_widest_kernel_that_the_processor_and_the_environment_allow_is_chosen()
    {
        // CPUID tells what the processor has, whatever the runtime was told to use.
        const int Avx2Bit = 1 << 5, Avx512BWBit = 1 << 30;
        int features = X86Base.IsSupported ? X86Base.CpuId(7, 0).Ebx : 0;
        bool avx2 = (features & Avx2Bit) != 0 && !IsOff("DOTNET_EnableAVX2");
        bool avx512 = avx2 && (features & Avx512BWBit) != 0 && !IsOff("DOTNET_EnableAVX512");

        Type sha1 = avx512 ? typeof(Sha1Kernel<Vector512<uint>, Avx512Ops>) : avx2 ? typeof(Sha1Kernel<Vector256<uint>, Avx2Ops>) : null;
        Assert.Equal(sha1, MultiHash.Sha1.KernelFor(LaneKernel.MaxLanes, 1 << 20)?.GetType());
        Assert.Equal(avx512, MultiHash.Sha256.KernelFor(LaneKernel.MaxLanes, 1 << 14) is Sha256Kernel<Vector512<uint>, Avx512Ops>);
    }

    private static bool IsOff(string variable) => Environment.GetEnvironmentVariable(variable) == "0";
}
