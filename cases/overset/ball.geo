// A ball of radius 0.5 in layers of prisms and then tetrahedra, for Gmsh.
Macro Shell
  p = newp; c = newc; s = news;
  Point(p) = {r, 0, 0, h}; Point(p + 1) = {0, r, 0, h}; Point(p + 2) = {-r, 0, 0, h};
  Point(p + 3) = {0, -r, 0, h}; Point(p + 4) = {0, 0, r, h}; Point(p + 5) = {0, 0, -r, h};
  For i In {0:3}
    Circle(c + i) = {p + i, 1, p + (i + 1) % 4};
    Circle(c + 4 + i) = {p + i, 1, p + 4};
    Circle(c + 8 + i) = {p + i, 1, p + 5};
  EndFor
  For i In {0:3}
    Curve Loop(s + 20 + i) = {c + i, c + 4 + (i + 1) % 4, -(c + 4 + i)};
    Curve Loop(s + 24 + i) = {-(c + i), c + 8 + i, -(c + 8 + (i + 1) % 4)};
  EndFor
  For i In {20:27}
    Surface(s + i) = {s + i} In Sphere {1};
  EndFor
  shell[] = {s + 20:s + 27};
Return

Point(1) = {0, 0, 0};
shell[] = {};
r = 0.5; h = 0.08;
Call Shell;
wall[] = shell[];
r = 1.6; h = 0.16;
Call Shell;
outer[] = shell[];

made[] = Extrude { Surface{wall[]}; Layers{{1, 1, 1, 1}, {0.01, 0.025, 0.05, 0.09}}; Recombine; };
For i In {0:7}
  tops[i] = made[5 * i];
  prisms[i] = made[5 * i + 1];
EndFor
Surface Loop(1001) = {outer[]};
Surface Loop(1002) = {tops[]};
Volume(1000) = {1001, 1002};

Physical Surface("wall") = {wall[]};
Physical Surface("overset") = {outer[]};
Physical Volume("fluid") = {1000, prisms[]};
