classdef Backlog < handle
    % BACKLOG  Rows that have left the library and that no read has returned yet.
    %   A read that Ctrl-C ends leaves them here for the next.

    properties (Access = private)
        buffers = {}
    end

    methods

        function buffer = add(obj, capacity)
            % ADD  Give a row_buffer for the library to fill.
            %   It is kept before it is filled, so that Ctrl-C cannot come between the two.
            buffer = lpms.internal.row_buffer(capacity);
            obj.buffers = [obj.buffers, {buffer}];
        end

        function gather(obj, call, count, width, timeout)
            % GATHER  Fill up to COUNT rows, WIDTH at a time, in slices short enough for Ctrl-C.
            %   CALL is the name of a read_rows function, and its arguments before the rows.
            largest = floor(65536 / width) * width;
            started = tic;
            missing = count - obj.held();
            taken = 0;
            while missing >= 0
                % The room follows the pace of the data, so that a long wait takes little memory.
                capacity = min([missing, 2 * taken + 8 * width, largest]);
                left = max(double(timeout) - toc(started), 0);
                buffer = obj.add(capacity);
                try
                    lpms.internal.check(call{:}, buffer.rows, capacity, buffer.width, ...
                                        ceil(min(left * 1000, 50)), buffer.count);
                catch failure
                    obj.excuse(failure);
                    return
                end
                taken = double(buffer.count.Value);
                missing = missing - taken;
                if missing == 0 || (left == 0 && (taken < capacity || taken == largest))
                    return
                end
            end
        end

        function count = held(obj)
            % HELD  Count the rows.
            count = sum(cellfun(@(buffer) double(buffer.count.Value), obj.buffers));
        end

        function discard(obj)
            % DISCARD  Drop all rows.
            obj.buffers = {};
        end

        function excuse(obj, failure)
            % EXCUSE  Throw FAILURE unless rows come first; the library repeats it at the next read.
            if obj.held() == 0
                obj.discard();
                rethrow(failure);
            elseif ~strncmp(failure.identifier, 'lpms:', 5)
                rethrow(failure);
            end
        end

        function batch = take(obj, count, arrange)
            % TAKE  Remove up to COUNT rows, and give them as ARRANGE(ROWS) does.
            rows = cellfun(@lpms.internal.filled_rows, obj.buffers, 'UniformOutput', false);
            rows = [zeros(lpms.internal.call('lpms_row_width'), 0), rows{:}];
            count = min(count, size(rows, 2));
            batch = arrange(rows(:, 1:count));
            rest = {};
            if count < size(rows, 2)
                rest = {lpms.internal.row_buffer(size(rows, 2) - count)};
                rest{1}.rows.Value = rows(:, count + 1:end);
                rest{1}.count.Value = uint32(size(rows, 2) - count);
            end
            obj.buffers = rest;
        end

    end
end
