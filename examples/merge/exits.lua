-- Marks each record with the tape unit that it came from.
function EXIT2(record, at)
  return record:sub(1, 19) .. at.unit
end
