// Triangles and quadrilaterals round a cylinder. The second surface runs clockwise.
Point(1) = {0, 0, 0};
For n In {1:3}
  r = 0.15 + 0.35 * n;
  Point(10 * n) = {r, 0, 0, 0.08 * r + 0.02}; Point(10 * n + 1) = {-r / 2, r * Sqrt(0.75), 0, 0.08 * r + 0.02};
  Point(10 * n + 2) = {-r / 2, -r * Sqrt(0.75), 0, 0.08 * r + 0.02};
  For k In {0:2}
    Circle(10 * n + k) = {10 * n + k, 1, 10 * n + (k + 1) % 3};
  EndFor
  Curve Loop(n) = {10 * n:10 * n + 2};
EndFor
Plane Surface(1) = {2, 1};
Plane Surface(2) = {3, 2};
Recombine Surface{1};
Reverse Surface{2};

Physical Curve("cylinder") = {10:12};
Physical Curve("Overset") = {30:32};
Physical Curve("monitor") = {20:22, 30};
Physical Surface("fluid") = {1, 2};
