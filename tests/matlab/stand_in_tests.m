function tests = stand_in_tests()
    % STAND_IN_TESTS  The stand-in for loadlibrary does what MATLAB does, and no more.
    lpms.setup();
    load_limits();
    tests = localfunctions();
    tests = tests(strncmp(cellfun(@func2str, tests, 'UniformOutput', false), 'test_', 5));
end

function [notfound, warnings] = load_limits()
    [notfound, warnings] = loadlibrary(fullfile(getenv('LPMS_SCRATCH'), 'limits.so'), ...
                                       fullfile(fileparts(mfilename('fullpath')), 'limits.h'));
end

function test_leaves_out_what_is_past_the_limits()
    [notfound, warnings] = load_limits();
    assert(notfound, {'unexported'});
    assert(sum(warnings == newline), 9);
    for name = {'nested', 'linked', 'packed', 'grid', 'either'}
        throws('lib:type', @() libstruct(name{1}));
    end
    for name = {'takes_callback', 'takes_any', 'takes_deep', 'gives_struct', 'unexported'}
        throws('lib:function', @() calllib('limits', name{1}, []));
    end
end

function test_takes_the_whole_real_header()
    package = getenv('LPMS_PACKAGE');
    wrapper = fullfile(package, '+lpms', '+internal', 'lpms_matlab.h');
    options = {'includepath', fullfile(package, '..', '..', 'include'), 'alias', 'other'};
    [notfound, warnings] = loadlibrary(getenv('LPMS_LIBRARY'), wrapper, options{:}, ...
                                       'addheader', 'lpms');
    assert(isempty(notfound) && isempty(warnings), warnings);
    assert(calllib('other', 'lpms_row_width') >= 41);
    loadlibrary(getenv('LPMS_LIBRARY'), wrapper, options{:});
    throws('lib:function', @() calllib('other', 'lpms_row_width'));
    unloadlibrary('other');
    assert(~libisloaded('other'));
    throws('lib:library', @() calllib('other', 'lpms_row_width'));
end

function test_refuses_cpp()
    header = fullfile(getenv('LPMS_SCRATCH'), 'cpp.h');
    file = fopen(header, 'w');
    fprintf(file, 'extern "C" { void f(void); }\n');
    fclose(file);
    throws('lib:header', @() loadlibrary(getenv('LPMS_LIBRARY'), header));
end

function test_lays_out_structs_as_c_does()
    object = libstruct('padded', struct('value', 0));
    assert(calllib('limits', 'fill', object), 0);
    assert(get(object), struct('tag', int8([104 105 0]), 'value', 2.5, 'small', -7));
    assert(calllib('limits', 'fill', libstruct('padded')), -1);
    throws('lib:type', @() libstruct('padded', struct('value', {1, 2})));
    throws('lib:type', @() libstruct('padded', struct('absent', 1)));
end

function test_writes_through_pointers_only()
    values = [1 2; 3 4];
    pointer = libpointer('doublePtr', values);
    assert(calllib('limits', 'scale', pointer, 3, 0.5), 3);
    assert(pointer.Value, [0.5 1; 1.5 4]);
    calllib('limits', 'scale', values, 4, 2);
    assert(values, [1 2; 3 4]);
end

function test_passes_opaque_handles()
    pointer = libpointer('opaquePtr');
    assert(calllib('limits', 'is_made', pointer), 0);
    calllib('limits', 'make', pointer);
    assert(calllib('limits', 'is_made', pointer), 1);
    throws('lib:value', @() pointer.Value);
end

function test_needs_the_size_of_a_returned_pointer()
    pointer = calllib('limits', 'greeting');
    throws('lib:value', @() pointer.Value);
    setdatatype(pointer, 'uint8Ptr', 1, 2);
    assert(pointer.Value, uint8('hi'));
    throws('lib:type', @() setdatatype(pointer, 'uint8Ptr', 1, 3));
    throws('', @() pointer + 1);
end

function test_refuses_wrong_arguments()
    throws('lib:signature', @() calllib('limits', 'scale', 1, 1));
    throws('lib:argument', @() calllib('limits', 'scale', libpointer('singlePtr', 1), 1, 1));
    throws('lib:argument', @() calllib('limits', 'scale', 1, [1 1], 1));
    throws('lib:argument', @() calllib('limits', 'is_made', 42));
    throws('lib:type', @() libpointer('absentPtr'));
end
