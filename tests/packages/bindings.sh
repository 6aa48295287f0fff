# shellcheck shell=bash disable=SC2154
# The packages for .NET, Unity and MATLAB.

# dotnet_project NAME FRAMEWORK SOURCE...: enters a new project whose only feed is the release.
dotnet_project() {
    mkdir "$1" && cd "$1" && cp "${@:3}" .
    cat >nuget.config <<END
<configuration><packageSources><clear /><add key="release" value="$dist" /></packageSources></configuration>
END
    cat >"$1.csproj" <<END
<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup>
    <OutputType>Exe</OutputType>
    <TargetFramework>$2</TargetFramework>
    <UseAppHost>false</UseAppHost>
  </PropertyGroup>
  <ItemGroup><PackageReference Include="Lpms.Net" Version="$version" /></ItemGroup>
</Project>
END
}

the_tests_pass_on_dotnet() {
    dotnet_project modern net8.0 "$ROOT"/tests/csharp/{*.cs,programs/Modern.cs} \
        "$ROOT"/bindings/unity/{Runtime,Samples~/*}/*.cs
    dotnet build --output out
    mkdir tests && cp -r "$ROOT/tests/fixtures" tests
    DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=0 timeout 600 dotnet out/modern.dll | tee printed
    grep -x 'ok    AwaitsEachSample' printed
    has_licences "$NUGET_PACKAGES/lpms.net/$version/licences"
}

# Against Mono's copy of the framework, which also runs the program.
dotnet_framework_gets_its_library() {
    local platform
    dotnet_project old net472 "$ROOT/bindings/csharp/examples/stream.cs"
    export FrameworkPathOverride=/usr/lib/mono/4.7.2-api AutomaticallyUseReferenceAssemblyPackages=false
    # On Windows, the build adds this by itself.
    sed -i "s|<ItemGroup>|&<Reference Include='$FrameworkPathOverride/Facades/netstandard.dll' />|" old.csproj
    for platform in x86 x64; do
        dotnet build --output $platform -p:PlatformTarget=$platform
        cmp $platform/lpms.dll "$NUGET_PACKAGES/lpms.net/$version/runtimes/win-$platform/native/lpms.dll"
    done
    timeout 300 mono x64/old.exe "$port" | grep -c 'yaw *30.0' | grep -x 100
}

the_unity_package_compiles_against_stubs() {
    local file
    tar -xzf "$dist"/lpms-*-unity.tgz
    python3 -m json.tool package/package.json | grep "\"version\": \"$version\""
    # Unity ignores a package's file that has none.
    find package -mindepth 1 -name '*~' -prune -o ! -name '*.meta' -print | while read -r file; do
        ls "$file.meta"
    done
    mcs -unsafe -langversion:7.2 -codepage:utf8 -r:System.Numerics -r:Microsoft.CSharp -out:unity.exe \
        '-recurse:package/*.cs' "$ROOT"/tests/csharp/*.cs
    LD_LIBRARY_PATH=package/Plugins/linux-x64 timeout 300 mono unity.exe UnityTests | tee printed
    grep '^ok    ExampleTurnsItsObject' printed
    has_licences package
}

the_toolbox_needs_no_compiler() {
    local octave
    unzip -q "$dist"/lpms-*-matlab.zip
    octave=$(command -v octave-cli)
    XDG_CACHE_HOME=$scratch/cache timeout 300 env PATH=/nowhere CC=false CXX=false "$octave" --quiet --norc --eval "
        warning('off', 'Octave:shadowed-function'); addpath('$scratch/lpms-matlab');
        sensor = lpms.open('$port', 'timeout', 60); batch = sensor.read(100);
        assert(batch.acc(:, 3), repmat(9.81, 100, 1), 0.2);"
    [[ ! -e $scratch/cache/lpms ]]
    has_licences lpms-matlab
}

the_jar_carries_its_library() {
    cp "$ROOT/tests/java/Dump.java" .
    java -cp "$dist/lpms-$version.jar:/usr/share/java/jna.jar" Dump.java "replay:$ROOT/tests/fixtures/walk.csv?speed=0" >samples
    (($(wc -c <samples) == 40 * 208))
}

need_apt mono-devel unzip octave
need_dotnet
check "NuGet: the C# tests on .NET 8" the_tests_pass_on_dotnet
check "NuGet: .NET Framework" dotnet_framework_gets_its_library
check "Unity: compiled against stubs" the_unity_package_compiles_against_stubs
check "MATLAB: the toolbox in Octave" the_toolbox_needs_no_compiler
check "Java: the JAR" the_jar_carries_its_library
